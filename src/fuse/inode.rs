//! Inode numbers, worked out from what a file is so that nothing has to be remembered.

use fuser::INodeNo;

use crate::files::node::Node;

const LINES: u64 = 0x100;
const BARS: u64 = 0x200;
const GLYPHS: u64 = 0x1000;

pub fn number(node: Node) -> INodeNo {
    INodeNo(match node {
        Node::Line(row) => LINES + row as u64,
        Node::Bar(row) => BARS + row as u64,
        Node::Glyph(character) => GLYPHS + u64::from(character),
        // The root comes first, and FUSE has it at 1.
        _ => 1 + Node::SINGLE.iter().take_while(|(single, _)| *single != node).count() as u64,
    })
}

pub fn node(INodeNo(number): INodeNo) -> Option<Node> {
    match number {
        GLYPHS.. => char::from_u32((number - GLYPHS).try_into().ok()?).map(Node::Glyph),
        BARS.. => Some(Node::Bar((number - BARS) as usize)),
        LINES.. => Some(Node::Line((number - LINES) as usize)),
        _ => Node::SINGLE.get((number as usize).checked_sub(1)?).map(|&(node, _)| node),
    }
}
