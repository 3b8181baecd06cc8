"""Reading and writing CalculiX decks."""
