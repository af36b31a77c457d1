"""What the sample models share: meshing, loads, CalculiX decks, solving and converting."""
