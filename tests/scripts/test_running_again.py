"""A cell that is edited and run again in the same kernel gives new values, or is refused with the reason."""

import pytest
from conftest import Kernel

TYPES = "struct Point { a: i32, b: i32 } struct Pair([i32; 2]); enum Either { Left(i32, i32), Right(i32, i32) }"
BINDINGS = {
    "names": "let a = A; let b = B;",
    "tuple": "let (a, b) = (A, B);",
    "array": "let [a, b] = [A, B];",
    "typed array": "let [a, b]: [i32; 2] = [A, B];",
    "rest": "let [a, .., b] = [A, 0, 0, B];",
    "nested": "let ([a], (_, [b])) = ([A], (0, [B]));",
    "brackets": "let (a) = A; let ((b)) = B;",
    "reference": "let &(a, &b) = &(A, &B);",
    "at": "let _whole @ (a, b) = (A, B);",
    "struct": "let Point { a, b: b } = Point { a: A, b: B };",
    "tuple struct": "let Pair([a, b]) = Pair([A, B]);",
    "or": "let (Either::Left(a, b) | Either::Right(b, a)) = Either::Left(A, B);",
    "else": "let &[a, b] = vec![A, B].as_slice() else { panic!() };",
    "deferred": "let [a, b]: [i32; 2]; a = A; b = B;",
    "after text": '// é\nlet _note = "let [a] = µ;"; let [a, b] = [A, B];',
    "assignment": "let [mut a, mut b] = [0, 0];\n[a, b] = [A, B];",
}


@pytest.fixture(scope="module")
def kernel(registered, tmp_path_factory):
    with Kernel(registered, tmp_path_factory.mktemp("again")) as kernel:
        kernel.value(TYPES, "let a = 0; let b = 0;")
        yield kernel


@pytest.mark.parametrize("kind", BINDINGS)
def test_every_kind_of_binding_takes_its_new_value(kernel, kind):
    first = 10 * (1 + list(BINDINGS).index(kind))
    code = BINDINGS[kind].replace("A", str(first)).replace("B", str(first + 1))
    assert kernel.value(code, "(a, b)") == f"({first}, {first + 1})"


def test_a_binding_may_use_its_old_value_and_change_its_type_and_mutability(kernel):
    kernel.value("let [c, d] = [1, 2];", 'let [mut c, d] = [d, c].map(|n| format!("#{n}"));', "c.push('!');")
    assert kernel.value("(c.clone(), d.clone())") == '("#2!", "#1")' and not kernel.run("d.push('!');").ok


@pytest.mark.parametrize("failure", ["panic!()", '"one".parse::<i32>()?'])
def test_a_cell_that_fails_leaves_no_old_value(kernel, failure):
    kernel.value("let [e] = [1];")
    assert not kernel.run(f"let [e]: [i32; 1] = [{failure}];").ok and "cannot find value" in kernel.run("e").text


def test_a_macro_that_would_leave_an_old_value_is_refused(kernel):
    kernel.value("let g = 1; macro_rules! set { ($name:ident, $value:expr) => { let $name = $value; } }")
    refused = kernel.run("set!(g, 2);")
    assert not refused.ok and "old value of g" in refused.text
    assert kernel.value("{ set!(g, 2); g }") == "2" and kernel.value("set!(fresh, 3_u8); fresh") == "3"


def test_an_item_takes_the_place_of_a_variable(kernel):
    kernel.value("let f: fn() -> i32 = || 1; let SIZE = 1;", "fn f() -> i32 { 2 } const SIZE: i32 = 2;")
    assert kernel.value("(f(), SIZE)") == "(2, 2)"


def test_a_value_is_never_read_as_a_type_that_has_changed(kernel):
    declaration = "struct Gauge { x: f64, gain: f64 }"
    kernel.value(declaration, "let gauges = vec![Gauge { x: 1.0, gain: 2.0 }]; let other = 3;")
    assert kernel.value(declaration, "gauges[0].x") == "1.0"
    assert "gauges" in kernel.value("struct Gauge { gain: f64, x: f64 }")
    assert "cannot find value" in kernel.run("gauges[0].x").text and kernel.value("other") == "3"


def test_a_compile_error_keeps_its_line_and_names_the_option_that_it_lacks(kernel):
    assert "3 │" in kernel.run("let [h] = [1];\n\nlet i: u8 = 1.5;").text
    assert "DELAM_FEATURES=lazy" in kernel.run("delam::notebook::prelude::DataFrame::empty().lazy()").text
