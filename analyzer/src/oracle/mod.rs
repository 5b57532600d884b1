//! The oracle: on generated programs the explorer tells the truth, and the analysis must agree.

mod generate;
