# Names for the axis `covariance`. For ordinal outcomes these are the correlations of the categories.
identity: {exchangeable: 0}
S1: {exchangeable: 0.5}
S2: {autoregressive: 0.6}
strong: {exchangeable: 0.9}
alternating: {autoregressive: -0.6}
