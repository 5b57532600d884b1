name: TID
digests: [TID]
explore: off
