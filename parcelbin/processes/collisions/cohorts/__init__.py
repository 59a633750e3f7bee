"""The collisions of cohorts: with each other at their true sizes, and with the grid's particles."""
