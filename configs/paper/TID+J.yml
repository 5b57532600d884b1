name: TID+J
digests: [TID, J]
explore: off
