//! Memory, in two layers.
//!
//! The [`Store`] holds everything that is ever written to each object, by the digests of the
//! writer. It does not depend on the program point, so states stay small. The [`View`] in each
//! state remembers what the ego thread last read or wrote at some places. A load from such a place
//! sees that value, and what other threads may have written since. Any other load sees all
//! values that were published under compatible digests.

mod content;
mod extent;
mod gifts;
mod loans;
mod reading;
mod store;
mod view;

pub use content::Audience;
pub use extent::Extent;
pub use gifts::Gifts;
pub use loans::{Handles, Loan, Use};
pub use reading::MOST_INSPECTED;
pub use store::{Publication, Reach, Store};
pub use view::View;
