description: What is made of the decoded events.
type: object
properties:
  motifs:
    description: The motif search, which is our own, the MEME suite's `meme`, or none.
    enum: [builtin, meme, none]
    default: builtin
  motif_window:
    description: How many bases around each summit are searched for a motif.
    type: integer
    minimum: 50
    maximum: 500
    default: 100
  upstream:
    description: How many bases before a gene's start a summit may lie for the gene to be a target.
    type: integer
    minimum: 0
    maximum: 1000000
    default: 500
  show_events:
    description: Events that the report draws first, by name, by target gene or as `contig:position`.
    type: array
    items:
      type: string
    default: []
  published_sites:
    description: Another study's counts, with the columns of known_sites.tsv, to set beside the run's.
    type: string
    format: file
  multiqc:
    description: Whether to write a MultiQC report on the libraries.
    type: boolean
    default: true
