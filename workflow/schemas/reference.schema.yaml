description: The genome, and what is known about it.
type: object
properties:
  fasta:
    description: The genome as FASTA, plain or gzipped; a path or a URL.
    type: string
    format: file-or-url
  accession:
    description: In place of fasta, a sequence (U00096.3) or an assembly (GCF_000005845.2) to download from NCBI.
    type: string
    pattern: ^[A-Z][A-Z_]*[0-9]+\.[0-9]+$
  checksum:
    description: What a downloaded reference must match, as md5:DIGEST or sha256:DIGEST.
    type: string
    pattern: ^(md5:[0-9a-fA-F]{32}|sha256:[0-9a-fA-F]{64})$
  index:
    description: A prebuilt index of the same genome. For Bowtie2, give the path before '.1.bt2'; for minimap2, a .mmi file built with -x sr.
    type: string
  annotation:
    description: Genes as GFF3 or GTF, for target genes and to recognise carry-over of a factor's own gene.
    type: string
    format: file
  known_sites:
    description: Known binding sites, as a BED whose name column is the sample or as RegulonDB's table.
    type: string
    format: file
  known_motifs:
    description: Known motifs as a MEME or JASPAR file, each named by its sample. They are used to check the pools' labels.
    type: string
    format: file
  blacklist:
    description: A BED of regions in which no peak or event is reported.
    type: string
    format: file
  circular:
    description: Whether the contigs are circular, or a list of those that are.
    type: [boolean, array]
    items:
      type: string
    default: false
