name: L+TF+TID+J+FR
digests: [L, TF, TID, J, FR]
explore: off
