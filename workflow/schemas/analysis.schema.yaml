description: The analysis of the decoded events, and the report.
type: object
properties:
  motifs:
    description: Which motif search to run. `builtin` is fast, `meme` runs the MEME suite, and `none` skips the search.
    enum: [builtin, meme, none]
    default: builtin
  motif_window:
    description: How many bases around each summit are searched for new and known motifs.
    type: integer
    minimum: 50
    maximum: 500
    default: 100
  upstream:
    description: How far upstream of a gene a summit may lie for the gene to be a target, in bases. Raise it for plants and animals.
    type: integer
    minimum: 0
    maximum: 1000000
    default: 500
  show_events:
    description: Events that the report draws first, given by name, by target gene or as `contig:position`.
    type: array
    items:
      type: string
    default: []
  published_sites:
    description: Another study's counts of recovered sites, with the columns of known_sites.tsv, to show beside this run's.
    type: string
    format: file
  multiqc:
    description: Whether to write a MultiQC report on the libraries.
    type: boolean
    default: true
