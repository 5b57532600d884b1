use super::*;
use crate::ir::{Pointee, Referent, Scalar};
use crate::library::{AccessKind, Clause, Condition, Effect, Extent, Memory, Test};

const INT: ValueType = ValueType::Number(Scalar::INT);

const fn pointer_to(size: Option<u64>) -> ValueType {
    ValueType::Pointer(Pointee {
        is_const: false,
        referent: Referent::Void,
        size,
    })
}

fn parse_in(
    model: DataModel,
    text: &'static str,
    parameters: Option<&[ValueType]>,
) -> Parsed<Option<Description>> {
    let declared = Signature {
        result: INT,
        parameters: parameters.map(Vec::from),
        variadic: false,
    };
    function(table::Entry { text, section: "" }, &declared, model)
}

fn clauses(text: &'static str, parameters: &[ValueType]) -> Vec<Clause> {
    let parsed = parse_in(DataModel::Lp64, text, Some(parameters));
    parsed.unwrap().unwrap().clauses
}

#[test]
fn an_entry_applies_only_to_its_own_type() {
    let fits = |text, parameters| {
        parse_in(DataModel::Lp64, text, parameters)
            .unwrap()
            .is_some()
    };
    let declared = [pointer_to(None), INT];
    assert!(fits("int f(*a, b)", Some(&declared)));
    assert!(fits("status f(?a, ?b)", Some(&declared)));
    assert!(fits("pointer f(~a)", None));
    for other in [
        "int f(a, *b)",
        "int f(*a)",
        "int f(*a, b, ...)",
        "int f(*a, ~b)",
        "int f({a}, b)",
        "pointer f(*a, b)",
        "float f(*a, b)",
    ] {
        assert!(!fits(other, Some(&declared)), "{other}");
    }
}

#[test]
fn sizes_come_from_the_declared_types() {
    let extent = |text, size| match clauses(text, &[pointer_to(size), INT]).remove(0).effect {
        Effect::Access { memory, .. } => memory.extent,
        other => panic!("{other:?}"),
    };
    let bytes = |factor, arguments: &[usize]| Extent::Bytes {
        factor,
        arguments: arguments.into(),
    };
    assert_eq!(extent("int f(*a, n): reads a", Some(12)), bytes(12, &[]));
    assert_eq!(extent("int f(*a, n): reads a[]", Some(12)), Extent::Open);
    assert_eq!(extent("int f(*a, n): reads a", Some(1)), Extent::Open);
    assert_eq!(
        extent("int f(*a, n): reads a[n * item]", None),
        Extent::Open
    );
    assert_eq!(
        extent("int f(*a, n): reads a[...]", None),
        bytes(1 << 48, &[])
    );
    let product = "int f(*a, n): reads a[2 * n * item * word]";
    assert_eq!(extent(product, Some(3)), bytes(48, &[1]));
}

#[test]
fn conditions_cover_the_whole_clause_and_no_other() {
    let text = "int f(*a, n): writes a[], @b locked if n > 1 and n lacks 0x10; # why\n exits";
    let written = |at| Clause {
        effect: Effect::Access {
            kind: AccessKind::Writes,
            memory: Memory {
                at,
                extent: Extent::Open,
            },
            locked: true,
        },
        conditions: [Test::Above(1), Test::Lacks(16)]
            .map(|test| Condition::Argument(1, test))
            .into(),
    };
    let exits = Clause {
        effect: Effect::Exits,
        conditions: Vec::new(),
    };
    let expected = [
        written(Pointer::Argument(0)),
        written(Pointer::State("b")),
        exits,
    ];
    assert_eq!(clauses(text, &[pointer_to(None), INT]), expected);
}

#[test]
fn a_shorthand_stands_for_its_clauses() {
    let declared = [pointer_to(None), INT];
    let long = "int f(*a, n): receives new[] if n = 1; stores new at a if n = 1; leaks a";
    let short = "int f(*a, n): allocated_text(a) if n = 1; leaks a";
    assert_eq!(clauses(short, &declared), clauses(long, &declared));
}

#[test]
fn a_number_can_depend_on_the_data_model() {
    for (model, number) in [(DataModel::Lp64, 186), (DataModel::Ilp32, 224)] {
        let parsed = parse_in(model, "int f(n): exits if n = -1, 186/224", None);
        let expected = Condition::Argument(0, Test::OneOf(vec![-1, number]));
        assert_eq!(parsed.unwrap().unwrap().clauses[0].conditions, [expected]);
    }
}

#[test]
fn an_error_says_what_was_expected_and_where() {
    for (text, expected, found) in [
        ("long f()", "a kind of result", "long f()"),
        ("int f", "a name", "the end"),
        ("int f(a b)", "`,`", "b)"),
        ("int f(..., a)", "`)`", ", a)"),
        ("int f({a)", "`}`", ")"),
        (
            "int f(*a) reads a",
            "`;` or the end of the entry",
            "reads a",
        ),
        (
            "int f(*a): read a",
            "a clause such as `reads` or `returns`",
            "read a",
        ),
        ("int f(*a): reads b", "a parameter or another pointer", "b"),
        ("int f(*a): reads a[n]", "a size", "n]"),
        ("int f(*a): reads load(a", "`)`", "the end"),
        ("int f(*a): copies a at a", "`to`", "at a"),
        ("int f(*a): prints b", "a parameter", "b"),
        ("int f(*a): calls a as thread", "`handler`", "thread"),
        ("int f(*a): stream", "`(`", "the end"),
        ("int f(): does nothing", "an operation", "nothing"),
        ("int f(): unmodelled \"it", "text in double quotes", "\"it"),
        ("int f(): exits if raining", "a condition", "raining"),
        ("int f(n): exits if n = many", "a number", "many"),
    ] {
        let error = parse_in(DataModel::Lp64, text, None).unwrap_err();
        assert_eq!(
            error.to_string(),
            format!("expected {expected} at `{found}`")
        );
    }
}
