//! The tuned path allocates while it sets up, and never in a step.
#![allow(unsafe_code)]

use entrheo::{Flow, MaxEnt, Polymer, Problem, Spring};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

struct Counting;

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

// SAFETY: every call goes to the system allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }
    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn more_steps_allocate_no_more() {
    let run = |until| {
        let polymer = Polymer::new(Spring::Fene, 50.0).unwrap();
        let problem = Problem::new(polymer, Flow::shear(10.0), until).unwrap();
        let before = ALLOCATIONS.get();
        let steps = problem.solve(MaxEnt::new(3).unwrap()).unwrap().steps;
        (steps, ALLOCATIONS.get() - before)
    };
    run(0.1);
    let (short, long) = (run(0.1), run(10.0));
    assert!(long.0 > short.0 + 100 && long.0 < 320, "{short:?} {long:?}");
    assert_eq!(long.1, short.1);
}
