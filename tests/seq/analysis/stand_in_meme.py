"""Stands in for `meme`. It refuses what MEME 5.4.1 refuses, and always reports the same motif."""

import sys
from pathlib import Path

MOTIF = "GCTGAATCGATTCA"
FLAGS = {"-text", "-nostatus", "-dna", "-revcomp"}
DEFAULTS = {"-mod": "zoops", "-nmotifs": "1", "-minw": "8", "-maxw": "50", "-markov_order": None}


def parse(words):
    datasets, options = [], dict(DEFAULTS)
    for word in words:
        if word in FLAGS:
            options[word] = True
        elif word in DEFAULTS:
            options[word] = next(words)
        elif word.startswith("-") or datasets:
            sys.exit(f"error at: {word}")
        else:
            datasets.append(word)
    return datasets[0], options


def check(dataset, options):
    if options["-mod"] not in ("oops", "zoops", "anr"):
        sys.exit(f"Unknown model type '-mod {options['-mod']}'.")
    if "-revcomp" in options and "-dna" not in options:
        sys.exit("You must use a complementable alphabet with option '-revcomp'.")
    fasta = sys.stdin.read() if dataset == "stdin" else Path(dataset).read_text()
    names = {line.split()[0] for line in fasta.splitlines() if line.startswith(">")}
    if len(names) < 2 and options["-mod"] != "anr":
        sys.exit("Your (primary) dataset must contain at least 2 sequences.")
    if options["-markov_order"] is not None and not Path(dataset).is_file():
        sys.exit(f'Failed to open fasta file "{dataset}" for reading: No such file or directory')
    if int(options["-minw"]) > int(options["-maxw"]):
        sys.exit("The minimum width is above the maximum.")


def matrix(present, absent):
    rows = (" ".join(present if base == letter else absent for base in "ACGT") for letter in MOTIF)
    return "".join(f" {row} \n" for row in rows) + "-" * 80


dataset, options = parse(iter(sys.argv[1:]))
check(dataset, options)
if "-text" in options:  # Otherwise MEME writes a folder, and prints nothing.
    print("MEME version 5.4.1\n\nALPHABET= ACGT\n")
    print(f"MOTIF {MOTIF} MEME-1\twidth =  14  sites =  20  llr = 309  E-value = 1.6e-062")
    print(f"BL   MOTIF {MOTIF} width=14 seqs=20")
    print("log-odds matrix: alength= 4 w= 14 n= 1740 bayes= 6.42626 E= 1.6e-062 ")
    print(matrix("199", "-1097"))
    print("letter-probability matrix: alength= 4 w= 14 nsites= 20 E= 1.6e-062 ")
    print(matrix("1.000000", "0.000000"))
    print("SUMMARY OF MOTIFS")
