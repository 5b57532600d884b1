name: L+TF+TID+J+FR+SL
digests: [L, TF, TID, J, FR, SL]
explore: off
