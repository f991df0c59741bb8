description: From reads to fragments.
type: object
properties: {}
