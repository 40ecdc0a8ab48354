//! What stands for the stack of native code in a build that has none.

/// The stack of native code, which takes no memory.
#[derive(Default)]
pub(crate) struct Stack(());

impl Stack {
    pub(crate) fn recycle(self, _: usize) -> Self {
        self
    }

    pub(crate) fn bytes(&self) -> usize {
        0
    }
}
