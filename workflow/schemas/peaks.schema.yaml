description: Peak calling with MACS3.
type: object
properties: {}
