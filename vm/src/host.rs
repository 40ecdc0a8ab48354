//! The functions that a host program gives its grammars.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

type Accepts = dyn Fn(&[u8]) -> bool + Send + Sync;

/// A test of a text. It must be pure.
#[derive(Clone)]
pub struct Host {
    /// What grammars call it.
    pub name: String,
    accepts: Arc<Accepts>,
}

impl Host {
    /// One that calls `accepts`.
    pub fn new(name: String, accepts: impl Fn(&[u8]) -> bool + Send + Sync + 'static) -> Self {
        Self { name, accepts: Arc::new(accepts) }
    }

    /// What the function says of `text`.
    pub fn accepts(&self, text: &[u8]) -> bool {
        (self.accepts)(text)
    }
}

// A pure function has no state that a panic could leave broken.
impl UnwindSafe for Host {}
impl RefUnwindSafe for Host {}

impl fmt::Debug for Host {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Host").field(&self.name).finish()
    }
}
