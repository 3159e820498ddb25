from quadkeep.cli import main

main()
