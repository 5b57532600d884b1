//! What counts as the same memory, and what ends a path.

use super::{COMPETITION as C, STRICT};

fn two_writes(declarations: &str, first: &str, second: &str) -> String {
    format!(
        "{declarations}; THREAD(f) {{ {first}; return 0; }} THREAD(g) {{ {second}; return 0; }}
         int main() {{ BOTH(f, g); }}"
    )
}

#[test]
fn accesses_conflict_by_the_byte() {
    let union = "union { int whole; char bytes[8]; } v";
    C.races(&two_writes(union, "v.whole = 1", "v.bytes[3] = 2"));
    C.is_proved(&two_writes(union, "v.whole = 1", "v.bytes[4] = 2"));
    C.races(&two_writes(
        union,
        "memset(v.bytes, 1, 5)",
        "v.bytes[4] = 2",
    ));
    C.races(&two_writes(
        union,
        "strcpy(v.bytes, \"abc\")",
        "v.bytes[3] = 2",
    ));
    C.is_proved(&two_writes(
        union,
        "printf(\"%s\", v.bytes)",
        "v.bytes[1] = 2",
    ));
}

#[test]
fn adjacent_bit_fields_are_one_location() {
    let fields = "struct { int a : 8, b : 8, : 0, c : 8; } v";
    C.races(&two_writes(fields, "v.a = 1", "v.b = 2"));
    C.is_proved(&two_writes(fields, "v.b = 1", "v.c = 2"));
}

#[test]
fn a_pointer_survives_integers_memcpy_and_variadic_arguments() {
    let race = C.races(
        "void set(int n, ...) { va_list v; va_start(v, n); va_arg(v, double); *va_arg(v, int *) = n; }
         THREAD(f) { int *p; memcpy(&p, arg, sizeof p); set(1, 2.0, p); return 0; }
         int main() { int *cells = calloc(4, 4); uintptr_t tagged = ((uintptr_t)cells + 8) | 1;
                      tagged &= ~1ul; pthread_create(&t, 0, f, &tagged); cells[2] = 2; }");
    let access = &race.accesses[0];
    assert_eq!(
        (access.object.as_str(), access.offset),
        ("memory from `calloc(4, 4)`", 8)
    );
}

#[test]
fn a_local_is_shared_once_another_thread_can_reach_it() {
    C.races(
        "struct box { int *p; } *shared;
         THREAD(f) { LOCKED(struct box *b = shared); if (b) *b->p = 1; return 0; }
         int main() { int local; struct box b = { &local }; START(t, f); LOCKED(shared = &b);
                      local = 2; pthread_join(t, 0); }",
    );
}

#[test]
fn a_thread_local_is_private_until_its_address_is_passed() {
    C.is_proved(&two_writes(
        "_Thread_local int v = 3",
        "if (v++ != 3) x = 1",
        "x = v++",
    ));
    C.races(
        "_Thread_local int v; THREAD(f) { *(int *)arg = 1; return 0; }
         int main() { pthread_create(&t, 0, f, &v); v = 2; }",
    );
}

#[test]
fn free_and_hidden_state_are_writes_only_outside_the_competition() {
    STRICT.races(
        "THREAD(f) { free(arg); return 0; }
         int main() { int *p = malloc(4); if (p && !pthread_create(&t, 0, f, p)) *p = 1; }",
    );
    let random = two_writes("", "drand48()", "drand48()");
    assert_eq!(
        STRICT.races(&random).accesses[0].object,
        "the state of `drand48`"
    );
    C.gives_up(&random, "`drand48`");
}

#[test]
fn allocation_and_creation_fail_only_outside_the_competition() {
    for code in [
        "int main() { if (!malloc(4)) RACE(); }",
        "THREAD(f) { return 0; } int main() { if (START(u, f)) RACE(); }",
    ] {
        STRICT.races(code);
        C.is_proved(code);
    }
}

#[test]
fn what_cannot_be_executed_leads_to_no_race_and_no_proof() {
    for (code, cause) in [
        ("int *p = malloc(4); p[1] = 0", "outside its object"),
        (
            "struct { int a[2], b; } s; int i = 2; s.a[i] = 0",
            "outside its array",
        ),
        ("int *p = malloc(4); free(p); *p = 0", "life has ended"),
        ("int *p = 0; *p = 0", "null pointer"),
        ("x = 1 / x", "division by zero"),
        ("x = 1 << (x + 32)", "shift"),
        ("*(char *)\"text\" = 0", "constant"),
        ("void unknown(void); unknown()", "`unknown`"),
        ("__asm__(\"bsrl %0, %0\" : \"+r\"(x))", "assembly"),
        ("main()", "recursion"),
        ("if ((uintptr_t)&x % 4096 != 16) return 0", "possible race"),
    ] {
        C.gives_up(&format!("int main() {{ {code}; RACE(); }}"), cause);
    }
}

#[test]
fn a_dead_local_is_not_mistaken_for_its_successor() {
    C.gives_up(
        "THREAD(f) { *(int *)arg = 1; return 0; }
         int *dead(void) { int v, *p = &v; return p; }
         void live(int *p) { int v, *q = &v; pthread_create(&t, 0, f, p); *q = 2; pthread_join(t, 0); }
         int main() { live(dead()); }",
        "life has ended");
}
