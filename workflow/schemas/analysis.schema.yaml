description: What is made of the decoded peaks.
type: object
properties: {}
