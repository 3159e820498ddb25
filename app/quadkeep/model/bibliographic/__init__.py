"""A resource as a catalogue or a list of references describes it: Dublin Core, and citations made from that."""
