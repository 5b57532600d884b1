//! Weak topological orders (Bourdoncle, *Efficient chaotic iteration strategies with widenings*).

use std::ops::Range;

/// The nodes that are reachable from node 0, placed so that each edge goes forward or to the head
/// of a loop around it. A loop is a range of positions that starts with its head.
#[derive(Debug)]
pub struct Order {
    nodes: Vec<u32>,
    positions: Vec<u32>,
    /// By position: how many nodes the loop with this head has, or 0.
    loop_sizes: Vec<u32>,
    /// By node: how many loops it is in.
    depths: Vec<u32>,
}

impl Order {
    pub fn new<I: Iterator<Item = usize>>(size: usize, successors: impl Fn(usize) -> I) -> Self {
        let mut search = Search {
            successors,
            numbers: vec![0; size],
            count: 0,
            stack: Vec::new(),
            done: Vec::new(),
        };
        search.visit(0);
        let (nodes, loop_sizes): (Vec<u32>, Vec<u32>) = search.done.into_iter().rev().unzip();
        let (mut positions, mut depths, mut ends) = (vec![0; size], vec![0; size], Vec::new());
        for (position, &node) in (0..).zip(&nodes) {
            while ends.pop_if(|end| *end <= position).is_some() {}
            if loop_sizes[position as usize] > 0 {
                ends.push(position + loop_sizes[position as usize]);
            }
            positions[node as usize] = position;
            depths[node as usize] = ends.len() as u32;
        }
        Self {
            nodes,
            positions,
            loop_sizes,
            depths,
        }
    }

    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.nodes.iter().map(|&node| node as usize)
    }

    pub fn loop_depth(&self, node: usize) -> u32 {
        self.depths[node]
    }

    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn node_at(&self, position: usize) -> usize {
        self.nodes[position] as usize
    }

    pub(super) fn position_of(&self, node: usize) -> usize {
        self.positions[node] as usize
    }

    /// The outermost loop that starts in `from..=position` and holds `position`.
    pub(super) fn loop_around(
        &self,
        position: usize,
        from: usize,
        depth: u32,
    ) -> Option<Range<usize>> {
        if self.loop_depth(self.node_at(position)) <= depth {
            return None;
        }
        let is_head = |&head: &usize| {
            self.loop_sizes[head] > 0 && self.loop_depth(self.node_at(head)) == depth + 1
        };
        let head = (from..=position).rev().find(is_head)?;
        Some(head..head + self.loop_sizes[head] as usize)
    }
}

struct Search<F> {
    successors: F,
    /// Depth-first numbers: 0 before the visit, `u32::MAX` once placed.
    numbers: Vec<u32>,
    count: u32,
    stack: Vec<usize>,
    /// Nodes with their loop sizes, in reverse order.
    done: Vec<(u32, u32)>,
}

impl<F: Fn(usize) -> I, I: Iterator<Item = usize>> Search<F> {
    /// Returns the lowest number that `node` reaches among the nodes on the stack.
    fn visit(&mut self, node: usize) -> u32 {
        self.stack.push(node);
        self.count += 1;
        self.numbers[node] = self.count;
        let mut lowest = u32::MAX;
        for next in (self.successors)(node) {
            let reached = if self.numbers[next] == 0 {
                self.visit(next)
            } else {
                self.numbers[next]
            };
            lowest = lowest.min(reached);
        }
        if lowest < self.numbers[node] {
            return lowest;
        }
        let is_head = lowest == self.numbers[node];
        self.numbers[node] = u32::MAX;
        while let Some(inner) = self.stack.pop().filter(|&inner| inner != node) {
            self.numbers[inner] = 0;
        }
        let start = self.done.len();
        if is_head {
            for next in (self.successors)(node) {
                if self.numbers[next] == 0 {
                    self.visit(next);
                }
            }
        }
        let loop_size = if is_head {
            self.done.len() - start + 1
        } else {
            0
        };
        self.done.push((node as u32, loop_size as u32));
        u32::MAX
    }
}
