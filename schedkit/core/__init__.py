"""The interfaces that plugins and algorithms meet at. Imports no other part of schedkit."""
