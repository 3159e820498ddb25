from quadkeep.starting import run

run()
