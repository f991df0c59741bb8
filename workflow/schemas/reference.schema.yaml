description: The genome, and what is known about it.
type: object
properties:
  fasta:
    description: The genome as FASTA, plain or gzipped.
    type: string
    format: file
  annotation:
    description: Genes as GFF3 or GTF.
    type: string
    format: file
  known_sites:
    description: Known binding sites, as a BED whose name column is the sample or as RegulonDB's table.
    type: string
    format: file
  blacklist:
    description: A BED of regions to leave out.
    type: string
    format: file
  circular:
    description: Whether the contigs are circular.
    type: boolean
    default: false
