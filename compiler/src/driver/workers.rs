//! Compiles the parts of a program on several threads, as many as `-j`, the machine and Make's jobserver allow.

use std::cmp::Reverse;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex, OnceLock, mpsc};
use std::thread;

use jobserver::{Acquired, Client};
use quartet_generic::numbering::parts;

use super::error::Error;
use super::timeline::Timeline;
use crate::llvm::{self, Format};

/// LLVM recurses over long chains of instructions.
const STACK_SIZE: usize = 256 << 20;

#[expect(unsafe_code)]
static JOBSERVER: LazyLock<Option<Client>> = LazyLock::new(|| {
    // SAFETY: the descriptors that the environment names are checked to be pipes, and the compiler has no pipe of its
    // own open while it generates code.
    unsafe { Client::from_env_ext(true) }.client.ok()
});

/// An object file for each part, in an order that does not depend on the threads.
pub fn compile_parts(
    input: llvm::Input,
    options: &llvm::Options,
    jobs: Option<NonZeroUsize>,
    timeline: &Timeline,
) -> Result<Vec<Vec<u8>>, Error> {
    let parts = parts::divide(input.program, input.numbering);
    let objects: Vec<_> = parts.iter().map(|_| OnceLock::new()).collect();
    // The longest first, so that the threads end together.
    let mut queue: Vec<_> = parts.iter().zip(&objects).collect();
    queue.sort_by_key(|(part, _)| Reverse((part.tier, part.size)));
    let next = AtomicUsize::new(0);
    let note_progress = || timeline.note_parts(objects.iter().filter_map(OnceLock::get).count(), parts.len());
    note_progress();
    let work = || {
        while let Some((part, object)) = queue.get(next.fetch_add(1, Ordering::Relaxed)) {
            object.get_or_init(|| llvm::compile(input, part, options, Format::Object));
            note_progress();
        }
    };
    let threads = jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    share(&work, threads.min(parts.len()) - 1, JOBSERVER.clone());
    let finished = objects.into_iter().map(|object| object.into_inner().expect("the queue is empty"));
    finished.collect::<Result<_, _>>().map_err(Error::Fault)
}

/// Runs `work` on this thread, and on up to `helpers` more. Under a jobserver, each of those waits for a token.
fn share(work: &(impl Fn() + Sync), helpers: usize, jobserver: Option<Client>) {
    let (grant, grants) = mpsc::channel::<Option<Acquired>>();
    let requester = match jobserver {
        Some(client) => client.into_helper_thread(move |token| _ = token.map(|token| grant.send(Some(token)))).ok(),
        None => {
            (0..helpers).for_each(move |_| _ = grant.send(None));
            None
        }
    };
    let grants = Mutex::new(grants);
    let help = || {
        let granted = grants.lock().map(|grants| grants.recv());
        if let Ok(Ok(_token)) = granted {
            work();
        }
    };
    thread::scope(|scope| {
        for _ in 0..helpers {
            // Without a further thread, the work only takes longer.
            if thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, help).is_ok()
                && let Some(requester) = &requester
            {
                requester.request_token();
            }
        }
        work();
        // This ends the wait of the helpers that got no token.
        drop(requester);
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    fn runs(helpers: usize, jobserver: Option<Client>) -> usize {
        let runs = AtomicUsize::new(0);
        share(&|| _ = runs.fetch_add(1, Ordering::Relaxed), helpers, jobserver);
        runs.into_inner()
    }

    #[test]
    fn every_helper_works_without_a_jobserver() {
        assert_eq!(runs(3, None), 4);
    }

    #[test]
    fn no_helper_works_without_a_token() {
        assert_eq!(runs(3, Some(Client::new(0).unwrap())), 1);
    }

    #[test]
    fn tokens_go_back() {
        let client = Client::new(2).unwrap();
        runs(3, Some(client.clone()));
        assert_eq!(client.available().unwrap(), 2);
    }
}
