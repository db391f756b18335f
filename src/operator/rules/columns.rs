use crate::operator::prelude::*;

pub(super) const ENTRY: Entry = Entry::new(
    Family::Rule,
    "columns",
    "The operator `of`, applied to each column of a matrix.",
    &[super::OF],
    r#"of = { type = "l2" }"#,
    build,
)
.on(Space::Matrices)
.shaped_by(|_| Ok(None));

fn build(node: &Node, shape: &Shape) -> Result<Box<dyn Operator>> {
    super::rows::on_lines(node, [shape.columns(), shape.rows()], [1, shape.columns()])
}
