//! A value that is worked out once, with no lock.

use std::fmt;

use once_cell::race::OnceBox;

/// Threads that ask at the same moment each work it out, and the first to finish wins.
///
/// A lock would stay taken for good in a child that is forked while another thread holds it.
pub(crate) struct Memo<T>(OnceBox<T>);

impl<T> Memo<T> {
    pub const fn new() -> Self {
        Self(OnceBox::new())
    }

    pub fn get(&self) -> Option<&T> {
        self.0.get()
    }

    pub fn get_or_init(&self, make: impl FnOnce() -> T) -> &T {
        self.0.get_or_init(|| Box::new(make()))
    }
}

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: fmt::Debug> fmt::Debug for Memo<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::channel;

    use super::*;

    #[test]
    fn a_thread_that_never_finishes_holds_up_no_other() {
        let (memo, (started, start), (finish, finished)) = (&Memo::new(), channel(), channel());
        std::thread::scope(|scope| {
            let slow =
                scope.spawn(move || *memo.get_or_init(|| started.send(()).map(|()| finished.recv().unwrap()).unwrap()));
            start.recv().unwrap();
            assert_eq!(*memo.get_or_init(|| 1), 1);
            finish.send(2).unwrap();
            assert_eq!(slow.join().unwrap(), 1);
        });
    }
}
