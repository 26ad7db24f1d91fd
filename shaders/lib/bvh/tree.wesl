// Which tree a traversal is in. All the trees share the buffers, and the merged one comes first in each.

struct Tree {
    first_node: u32,
    first_triangle: u32,
    first_record: u32,
    // In a mesh's own tree, its mask. In the merged tree, the one owner that counts, or 0 for all that have stayed.
    subject: u32,
    // Its place in the instance tree.
    instance: u32,
}

var<private> current_tree: Tree;

fn tree() -> Tree {
    @if(instanced) { return current_tree; }
    @else { return Tree(); }
}
