# Everything that the analyzer has: what `racedigest --sv-comp` does.
name: full
digests: all
explore: prove
