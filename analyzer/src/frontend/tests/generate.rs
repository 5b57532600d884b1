//! Random types, initializers and constant expressions, each case ending in one object.

use std::fmt::Write;

use super::Random;

/// With the least width that they have in either data model.
const INTEGERS: &[(&str, usize)] = &[
    ("_Bool", 1),
    ("char", 8),
    ("signed char", 8),
    ("unsigned char", 8),
    ("short", 16),
    ("unsigned short", 16),
    ("int", 32),
    ("unsigned", 32),
    ("long", 32),
    ("unsigned long", 32),
    ("long long", 64),
    ("unsigned long long", 64),
];

const UNUSUAL: &[&str] = &[
    "long double",
    "__float128",
    "_Complex float",
    "_Complex double",
    "_Atomic long long",
    "_Atomic double",
    "_Atomic _Complex float",
    "_Atomic(struct { char c[4]; })",
    "_Atomic(struct { int i[2]; })",
    "_Atomic(struct { char c[3]; })",
    "__builtin_va_list",
    "vector_t",
    "word_t",
    "loose_t",
    "strict_t",
    "enum small",
    "enum wide",
];

const PRELUDE: &str = "typedef float vector_t __attribute__((vector_size(16)));
typedef int word_t __attribute__((mode(word)));
typedef long long loose_t __attribute__((aligned(2)));
typedef long long strict_t __attribute__((aligned(8)));
enum __attribute__((packed)) small { SMALL = -200 };
enum wide { WIDE = 1LL << 40 };
enum plain { PLAIN = 7 };
";

#[derive(Clone)]
enum Shape {
    Scalar,
    Text(usize),
    Array(Box<Shape>, usize),
    Record {
        is_union: bool,
        members: Vec<Member>,
    },
}

#[derive(Clone)]
struct Member {
    name: String,
    shape: Shape,
    is_bit_field: bool,
}

pub struct Generator {
    random: Random,
    pub text: String,
    /// Each object's name, with its definition.
    pub objects: Vec<(String, String)>,
    records: Vec<(String, Shape)>,
    names: usize,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self {
            random: Random(seed),
            text: PRELUDE.to_owned(),
            objects: Vec::new(),
            records: Vec::new(),
            names: 0,
        }
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn object(&mut self, ty: &str, suffix: &str, initializer: &str) {
        let name = self.name("object");
        let definition = format!("{ty} {name}{suffix} = {initializer};\n");
        self.text += &definition;
        self.objects.push((name, definition));
    }

    fn facts(&mut self, facts: &[String]) {
        self.object(
            "unsigned long long",
            "[]",
            &format!("{{ {} }}", facts.join(", ")),
        );
    }

    /// A record with its size, alignments and offsets, and the place of each bit-field.
    pub fn layout(&mut self) {
        let (ty, members) = self.record(true);
        let queries = ["sizeof", "_Alignof", "__alignof__"];
        let mut facts = queries.map(|query| format!("{query}({ty})")).to_vec();
        for Member {
            name, is_bit_field, ..
        } in members
        {
            if is_bit_field {
                self.object(&ty, "", &format!("{{ .{name} = -1 }}"));
            } else {
                facts.push(format!("__builtin_offsetof({ty}, {name})"));
            }
        }
        self.facts(&facts);
    }

    /// A record, and an array of it with an initializer.
    pub fn initialized(&mut self) {
        let (ty, _) = self.record(false);
        let element = self.records[self.records.len() - 1].1.clone();
        let initializer = self.initializer(&Shape::Array(Box::new(element), 3));
        self.object(&ty, "[]", &initializer);
    }

    fn record(&mut self, unusual: bool) -> (String, Vec<Member>) {
        let is_union = self.random.one_in(4);
        let ty = self.name(if is_union { "union u" } else { "struct s" });
        let (mut body, mut members) = (String::new(), Vec::new());
        while members.is_empty() || !self.random.one_in(4) {
            members.extend(self.member(unusual, &mut body));
        }
        let attributes = self.attributes(5);
        let pack = if self.random.one_in(5) {
            self.random.word("1 2 4 8")
        } else {
            ""
        };
        let definition = format!("#pragma pack({pack})\n{ty} {{ {body}}} {attributes};\n");
        self.text += &definition;
        // Few enough that nesting stays shallow.
        self.records.truncate(5);
        self.records.push((
            ty.clone(),
            Shape::Record {
                is_union,
                members: members.clone(),
            },
        ));
        (ty, members)
    }

    fn attributes(&mut self, rarity: usize) -> String {
        let mut attributes = Vec::new();
        if self.random.one_in(rarity) {
            attributes.push("packed".to_owned());
        }
        if self.random.one_in(2 * rarity) {
            attributes.push(format!("aligned({})", self.random.word("1 2 4 8 16")));
        }
        format!("__attribute__(({}))", attributes.join(", "))
    }

    fn member(&mut self, unusual: bool, body: &mut String) -> Option<Member> {
        let (name, attributes) = (self.name("m"), self.attributes(10));
        let (integer, bits) = self.random.pick(INTEGERS);
        let is_bit_field = self.random.one_in(3);
        let (ty, mut shape) = match self.random.below(8) {
            0 if is_bit_field => {
                let width = self.random.below(2) * self.random.below(bits + 1);
                write!(body, "{integer} : {width}; ").unwrap();
                return None;
            }
            _ if is_bit_field => (integer.to_owned(), Shape::Scalar),
            0 | 1 if !self.records.is_empty() => self.random.pick(&self.records),
            2 | 3 if unusual => (self.random.pick(UNUSUAL).to_owned(), Shape::Scalar),
            4 => (
                self.random.word("float double void*").to_owned(),
                Shape::Scalar,
            ),
            5 => ("typeof(char[5])".to_owned(), Shape::Text(5)),
            _ => (integer.to_owned(), Shape::Scalar),
        };
        let mut suffix = String::new();
        if is_bit_field {
            suffix = format!(" : {}", 1 + self.random.below(bits));
        } else if self.random.one_in(4) {
            let length = 1 + self.random.below(3);
            (suffix, shape) = (format!("[{length}]"), Shape::Array(Box::new(shape), length));
        }
        write!(body, "{ty} {name}{suffix} {attributes}; ").unwrap();
        Some(Member {
            name,
            shape,
            is_bit_field,
        })
    }

    /// First parts in order, then designated ones; after either, numbers with no braces.
    fn initializer(&mut self, shape: &Shape) -> String {
        let in_order: Vec<&Shape> = match shape {
            Shape::Scalar => return self.random.below(300).to_string(),
            Shape::Text(length) => {
                return format!("\"{}\"", &"abcde"[..self.random.below(length + 1)]);
            }
            Shape::Array(element, length) => vec![element; *length],
            Shape::Record {
                is_union: true,
                members,
            } => vec![&members[0].shape],
            Shape::Record { members, .. } => members.iter().map(|member| &member.shape).collect(),
        };
        let count = self.random.below(in_order.len() + 1);
        let mut items: Vec<_> = in_order[..count]
            .iter()
            .map(|part| self.initializer(part))
            .collect();
        while items.is_empty() || self.random.one_in(2) {
            items.push(match self.random.one_in(2) {
                true => self.designated(shape),
                false => self.initializer(&Shape::Scalar),
            });
        }
        format!("{{ {} }}", items.join(", "))
    }

    fn designated(&mut self, shape: &Shape) -> String {
        let (designator, part) = match shape {
            Shape::Array(element, length) => {
                let first = self.random.below(*length);
                let last = first + self.random.below(length - first);
                match self.random.one_in(3) && matches!(**element, Shape::Scalar) {
                    true => (format!("[{first} ... {last}]"), (**element).clone()),
                    false => (format!("[{first}]"), (**element).clone()),
                }
            }
            Shape::Record { members, .. } => {
                let member = self.random.pick(members);
                (format!(".{}", member.name), member.shape)
            }
            Shape::Scalar | Shape::Text(_) => return format!(" = {}", self.initializer(shape)),
        };
        match self.random.one_in(2) {
            true => designator + &self.designated(&part),
            false => format!("{designator} = {}", self.initializer(&part)),
        }
    }

    /// An expression's value, size and signedness.
    pub fn constant(&mut self) {
        let value = self.expression(4);
        self.facts(&[
            format!("sizeof({value})"),
            format!("(typeof({value}))-1 < 0"),
            value,
        ]);
    }

    fn expression(&mut self, depth: u32) -> String {
        if depth == 0 {
            return self.leaf();
        }
        let (a, b) = (self.expression(depth - 1), self.expression(depth - 1));
        let random = &mut self.random;
        match random.below(10) {
            0 => format!("({} {a})", random.word("- + ~ !")),
            1 | 2 => format!("(({}) {a})", random.pick(INTEGERS).0),
            3 => format!("({a} {} ({b} | 1))", random.word("/ %")),
            4 => format!("({a} {} ({b} & 31))", random.word("<< >>")),
            5 => format!("({} ? {a} : {b})", self.leaf()),
            6 => format!("({a} {} {b})", random.word("< <= > >= == != && || ?:")),
            7 => {
                let (real, ty) = (
                    random.word("2.5 .1f 1e3 0x1.8p-3 7"),
                    random.word("float double"),
                );
                format!(
                    "((long long) (({ty}) (short) {a} {} {real}))",
                    random.word("+ - * /")
                )
            }
            _ => format!("({a} {} {b})", random.word("+ - * & | ^")),
        }
    }

    fn leaf(&mut self) -> String {
        if self.random.one_in(4) {
            let others = r"'a' '\377' '\n' 'ab' L'é' u'\x80' U'\U0001F600' SMALL WIDE PLAIN sizeof(long) sizeof(L'a') __builtin_bswap32(0x1234) __builtin_clzl(9) ((enum/**/plain)1)";
            return self.random.word(others).to_owned();
        }
        let digits = "0 1 7 017 0b101 255 65536 2147483647 2147483648 0x80000000 0xFFFFFFFF \
                      4294967296 9223372036854775807 0x8000000000000000";
        format!(
            "{}{}",
            self.random.word(digits),
            self.random.word("   u l UL ll ull")
        )
    }
}
