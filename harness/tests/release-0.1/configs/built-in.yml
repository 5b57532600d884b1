format_version: 1
name: TID alone
digests: [TID]
explore: off
ablation: remove
predicates: generic
sv_comp: false
