"""The scratch database in which an import is sorted and checked."""
