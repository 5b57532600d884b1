//! Scenes in which instances of one thread divide memory among themselves.

use super::builder::Builder;
use super::guards::locked;
use super::joins::run_pool;

/// The name of an array that is long enough for every index that a slip can make.
fn array(b: &mut Builder) -> String {
    if b.one_in(2) {
        return b.declare("a", "int @[16];");
    }
    let name = b.declare("a", "int *@;");
    b.set_up(&format!("{name} = calloc(16, sizeof(int));"));
    name
}

/// Writes some of the `width` elements from `array[start]` on.
fn write_range(b: &mut Builder, array: &str, start: &str, width: usize) -> String {
    let width = b.or_slip(width, [width + 1]);
    if b.one_in(3) {
        return format!("for (int k = 0; k < {width}; k++) {{ {array}[{start} + k] = 1; }}");
    }
    let last = format!("{array}[{start} + {}]", width - 1);
    let last = b.pick([format!("{last} = 2;"), format!("set(&{last}, 2);")]);
    format!("{array}[{start}] = 1; {last}")
}

/// Each instance gets its own index, element or fresh object.
pub fn slices(b: &mut Builder) -> String {
    let (array, width) = (array(b), 1 + b.below(2));
    let index = b.or_slip("i", ["(i / 2)", "0", "(unsigned char)(i * 256)", "(i & 2)"]);
    let (prepare, argument, body) = match b.below(3) {
        0 => {
            let own = b.or_slip("id", ["(id / 2)", "(id > 5)", "(id * id - id)"]);
            let start = format!("{width} * {own} + {}", b.below(2));
            let writes = write_range(b, &array, &start, width);
            let mirror = b.or_slip(String::new(), [format!("{array}[1 - id] = 1;")]);
            let body = format!("{{ int id = (int)(long)arg; {writes} {mirror} }}");
            (String::new(), format!("(void *)(long){index}"), body)
        }
        1 => {
            let filled = b.or_slip("i", ["0", "i / 2"]);
            let prepare = b.pick([String::new(), format!("{array}[{width} * {filled}] = 0;")]);
            let body = write_range(b, "((int *)arg)", "0", width);
            (prepare, format!("&{array}[{width} * {index}]"), body)
        }
        _ => {
            let slot = b.declare("object", "int *@;");
            let reuse = b.or_slip(String::new(), [format!("if (!{slot})")]);
            let late = b.or_slip(String::new(), [format!("if ({slot}) {{ *{slot} = 2; }}")]);
            let prepare = format!("{late} {reuse} {slot} = calloc(4, sizeof(int));");
            (prepare, slot, write_range(b, "((int *)arg)", "0", width))
        }
    };
    let function = b.start_function(&body);
    if b.one_in(2) {
        let pool = run_pool(b, &function, &argument, &prepare);
        return format!("{pool} use({array}[{}]);", b.below(3));
    }
    let (count, launch) = (b.instance_count(), b.launch(&function, &argument));
    let late = b.or_slip(String::new(), [format!("{array}[i] = 0;")]);
    b.for_each("0", &count, &format!("{prepare} {launch} {late}"))
}

/// Each thread draws its index, or a range, from a counter.
pub fn tickets(b: &mut Builder) -> String {
    let (array, width) = (array(b), 1 + b.below(2));
    let (next, mutex) = (b.object("next", "int"), b.mutex());
    let atomic = b.one_in(3);
    b.peers(|b| {
        let step = b.or_slip(width, [width - 1]);
        let draw = if atomic {
            atomic_draw(b, &next, step)
        } else {
            locked_draw(b, &next, &mutex, step)
        };
        let draw = if b.one_in(3) {
            let helper = format!("int @(void) {{ int ticket; {draw} return ticket; }}");
            format!("ticket = {}();", b.declare("draw", &helper))
        } else {
            draw
        };
        let start = b.or_slip("ticket", ["ticket / 2", "ticket + 1", "ticket % 2"]);
        let writes = write_range(b, &array, start, width);
        format!("{{ int ticket; {draw} if (ticket >= 0 && ticket < 8) {{ {writes} }} }}")
    })
}

fn atomic_draw(b: &mut Builder, next: &str, step: usize) -> String {
    let draw = format!("ticket = __atomic_fetch_add(&{next}, {step}, SEQ_CST);");
    let wrong = [
        format!("ticket = __atomic_add_fetch(&{next}, {step}, SEQ_CST);"),
        format!("{draw} __atomic_fetch_sub(&{next}, {step}, SEQ_CST);"),
        format!(
            "ticket = __atomic_load_n(&{next}, SEQ_CST);
             __atomic_store_n(&{next}, ticket + {step}, SEQ_CST);"
        ),
    ];
    b.or_slip(draw, wrong)
}

fn locked_draw(b: &mut Builder, next: &str, mutex: &str, step: usize) -> String {
    let read = format!("ticket = {next};");
    let advance = b.pick([
        format!("{next} += {step};"),
        format!("{next} = ticket + {step};"),
    ]);
    let wrong = [
        format!("{read} release(&{mutex}); acquire(&{mutex}); {advance}"),
        format!("{next} += {step}; {read}"),
        format!("{read} {advance} set(&{next}, 0);"),
        format!("{read} if (ticket > 0) {{ {advance} }}"),
    ];
    locked(mutex, &b.or_slip(format!("{read} {advance}"), wrong))
}
