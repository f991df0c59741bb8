"""Motifs found anew around summits, with a significance that holds against shuffled sequence."""
