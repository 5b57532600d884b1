//! Random sequential C without undefined behaviour, which folds all that it computes into `sum`.

use crate::explore::random::Random;

const INTEGERS: &[&str] = &[
    "_Bool",
    "signed char",
    "unsigned char",
    "short",
    "unsigned short",
    "int",
    "unsigned",
    "long",
    "unsigned long",
];
const PLACES: &[&str] = &[
    "a",
    "b",
    "c",
    "g",
    "r.small",
    "r.low",
    "r.mid",
    "r.high",
    "r.wide",
    "s.mid",
    "p->wide",
    "w.whole",
    "w.halves[1]",
    "w.bytes[5]",
];

/// What all cases share. It is the same text for gcc and for the interpreter, but for `INPUT`.
pub(super) const SUPPORT: &str = r#"
struct record { char small; int low : 3; unsigned mid : 11; long high : 37; unsigned long wide; };
union word { unsigned long whole; unsigned halves[2]; signed char bytes[8]; double real; };
unsigned long sum;
short g;
void mix(unsigned long value) { sum = (sum ^ value) * 1099511628211ul + 1; }
void mix_text(const char *text) { while (*text) mix(*text++); }
unsigned long total(int count, ...) {
    va_list args; va_start(args, count); unsigned long all = 0;
    while (count--) { all += va_arg(args, int); all ^= (long)va_arg(args, double); }
    va_end(args); return all;
}
struct record changed(struct record r, int by) { r.mid += by & 63; r.low = by; return r; }
int compare(const void *a, const void *b) { return *(const short *)a - *(const short *)b; }
unsigned depth(unsigned n) { return n < 2 ? n : depth(n - 1) + 3 * depth(n / 3); }
"#;

pub(super) struct Generator(pub Random);

impl Generator {
    /// The body of a function.
    pub fn case(&mut self) -> String {
        let [ta, tb, tc] = [(); 3].map(|()| self.0.pick(INTEGERS));
        let [a, b, c] = [(); 3].map(|()| self.0.next() as i32 >> self.0.below(32));
        let statements: String = (0..14).map(|_| self.statement(2)).collect();
        format!(
            "{ta} a = INPUT({a}); {tb} b = INPUT({b}); {tc} c = {c};
             struct record r = {{ 1, -2, 3 }}, s = {{ .wide = 9 }}, *p = &s; union word w = {{ 77 }};
             short v[6] = {{ 5, -4, 3 }}; char text[96] = \"ab\"; sum = 0; g = 0;
             {statements} {}",
            PLACES.iter().map(|place| format!("mix({place});")).collect::<String>()
        )
    }

    fn statement(&mut self, depth: u32) -> String {
        let (e, f, place) = (self.expr(3), self.expr(2), self.0.pick(PLACES));
        let mut nested = || self.statement(depth.saturating_sub(1));
        let [first, second] = if depth == 0 {
            [";".to_owned(), ";".to_owned()]
        } else {
            [nested(), nested()]
        };
        let statement = match self.0.below(18) {
            0 => format!("if ({e}) {first} else {second}"),
            1 => format!("for (int i = 0; i < 3; i++) {{ {first} if (({f}) & 4) break; }}"),
            2 => format!("switch (({e}) & 7) {{ case 0: {first} case 2 ... 4: {second} break; default: mix(5); }}"),
            3 => format!("v[(unsigned)({e}) % 6] = {f}; mix(*(v + (unsigned)({f}) % 6));"),
            4 => format!("r = changed(*p, {e}); p = ({f}) & 1 ? &r : &s;"),
            5 => format!("mix(total(2, (int)({e}), 2.5, (int)({f}), (short)({e}) * 1.5));"),
            6 => "qsort(v, 6, sizeof *v, compare); mix(v[1]); memmove(v + 1, v, 3 * sizeof *v);".to_owned(),
            7 => format!("mix(snprintf(text, 30, \"%d|%5u|%-3c|%04lx\", (int)({e}), (unsigned)({f}), 'k', sum)); mix_text(text);"),
            8 => format!("strncpy(text, \"12 -345x\", 12); strcat(text, \"yz\"); text[(unsigned)({e}) % 2] = '7';
                 int m, n; mix(sscanf(text, \"%d %d\", &m, &n) + m * n + atoi(text) + strlen(text));
                 mix(strchr(text, 'y') - text + (strcmp(text, \"72\") < 0) + !memcmp(text, \"17\", 2));"),
            9 => format!("w.real = (float)(int)({e}) / 7.0f + (short)({f}) * 0.37; mix(w.whole); mix((long)w.real);"),
            10 => format!("unsigned __int128 n = (unsigned __int128)({e}) * (sum | 1); mix(n >> 70); mix(n % 1000003);"),
            11 => format!("long *h = calloc(2, sizeof *h); h[1] = {e}; h = realloc(h, 40); mix(h[0] ^ h[1]); free(h);"),
            12 => format!("mix(__sync_fetch_and_nand(&g, {e})); mix(__sync_val_compare_and_swap(&g, (short)({f}), 3));"),
            13 => format!("mix(depth(({e}) & 7) + ffs({f}) + __builtin_popcountl({e}) + __builtin_bswap32({f}));"),
            14 => format!("{place} ^= {e};"),
            _ => format!("{place} = {e}; mix({f});"),
        };
        format!("{{ {statement} }}\n")
    }

    fn expr(&mut self, depth: u32) -> String {
        if depth == 0 {
            return match self.0.below(4) {
                0 => format!("({})", self.0.next() as i32 >> self.0.below(32)),
                // The width in which gcc computes on a long bit-field is its own.
                _ => self.0.pick(PLACES).replace("r.high", "(long)r.high"),
            };
        }
        let lower = self.0.below(depth as usize) as u32;
        let (a, b) = (self.expr(depth - 1), self.expr(lower));
        let unsigned = self.0.pick(&["unsigned", "unsigned long"]);
        let arithmetic = self.0.pick(&["+", "-", "*"]);
        match self.0.below(9) {
            0 => format!("(({unsigned}){a} {arithmetic} ({unsigned}){b})"),
            1 => format!("((short){a} {arithmetic} (signed char){b})"),
            2 => format!("({a} {} (({b} & 63) + 1))", self.0.pick(&["/", "%"])),
            3 => format!("({a} >> ({b} & 31))"),
            4 => format!("(({unsigned}){a} << ({b} & 31))"),
            5 => format!("(({}){a})", self.0.pick(INTEGERS)),
            6 => format!("({}{a})", self.0.pick(&["~", "!", "-(unsigned)"])),
            7 => format!("({b} ? {a} : g)"),
            _ => format!(
                "({a} {} {b})",
                self.0.pick(&["&", "|", "^", "<", ">=", "==", "&&", "||"])
            ),
        }
    }
}
