name: L+TF+TID+J+FR+SL+R
digests: [L, TF, TID, J, FR, SL, R]
explore: off
