"""What a run is, and the journal that keeps it. Every process uses this room, and it imports no other."""
