//! How expressions group, print and fail.

use halite_syntax::Syntax::{Halite, Jadeite};
use halite_syntax::ast::ExprKind;
use halite_syntax::{Bump, ParseLimits, Parser, Syntax, convert_expression};

use crate::{SOURCE, check, describe, reprint};

fn check_reprint(from: Syntax, to: Syntax, table: &str) {
    check(table, |text| reprint(text, from, to).unwrap_or_else(|error| describe(text, &error)));
}

#[test]
fn operators_group_by_level() {
    check_reprint(
        Jadeite,
        Halite,
        r#"
        a => b => c || d && e == f < g else h + i * !j.k ~> (=> a (=> b (or c (and d (= e (< f (or-else g (+ h (* i (not (get j :k)))))))))))
        a + b + c - d - e + f    ~> (+ (- (+ a b c) d e) f)
        (a + b) + c              ~> (+ (+ a b) c)
        12 / 3 / 2 % 5           ~> (mod (div (div 12 3) 2) 5)
        a xor b || c || d        ~> (or (xor a b) c d)
        1 < 2 < 3                ~> (< (< 1 2) 3)
        a else b else c          ~> (or-else a b c)
        - 1.inc()                ~> (inc -1)
        1--1                     ~> (- 1 -1)
        -x.y                     ~> (* (get x :y) -1)
        -9223372036854775808     ~> -9223372036854775808
        a.b[0].c                 ~> (get-in a [:b 0 :c])
        it&.b&.conj(it)          ~> (when-value-let [it2 (when-value-let [it2 it] (get it2 :b))] (conj it2 it))
        equalTo(a, b, c,)        ~> (= a b c)
        a.'+'(b).if(1, 2)        ~> (if (+ a b) 1 2)
        a.refinesTo?(x.y/Z-1_$v) ~> (refines-to? a :x.y/Z-1_$v)
    "#,
    );
}

#[test]
fn a_body_reaches_right_unless_a_brace_ends_it() {
    check_reprint(
        Jadeite,
        Halite,
        r#"
        any?(x in v)(x) && y                       ~> (any? [x v] (and x y))
        map(x in v) {x}.count()                    ~> (count (map [x v] x))
        reduce(a = 0; x in v) if(c) {a} else {b} * 2 ~> (* (reduce [a 0] [x v] (if c a b)) 2)
        1 + if(c) a else b + 2                     ~> (+ 1 (if c a (+ b 2)))
        if(c) map(x in v) {x}.count() else 2       ~> (if c (count (map [x v] x)) 2)
        if(a) 1 else if(b) 2 else {if(c) 3 else 4} ~> (cond a 1 b 2 c 3 4)
        if(a) if(b) 1 else 2 else 3 else 4         ~> (if a (if b 1 2) (or-else 3 4))
        if(a) when(b) 1 else 2                     ~> (if a (when b 1) 2)
        if(a) [b else 1] else 2                    ~> (if a [(or-else b 1)] 2)
        when(a) {1} else 2                         ~> (or-else (when a 1) 2)
        valid {$type: a/B}.x                       ~> (valid (get {:$type :a/B} :x))
        {a = 1; guard b else 2; c = 3; d = 4; c}   ~> (let [a 1] (if-value b (let [c 3 d 4] c) 2))
    "#,
    );
}

#[test]
fn only_true_and_false_are_reserved() {
    check_reprint(
        Jadeite,
        Halite,
        r#"
        {if = 1; in = map; map(in in in) if} ~> (let [if 1 in map] (map [in in] if))
        valid - x                            ~> (- valid x)
        valid else valid xor validated       ~> (xor (or-else valid valid) validated)
        {guard = 1; guard else maybe}        ~> (let [guard 1] (or-else guard maybe))
        {true = 1; 1}                        ~> h-err/syntax-error at [true]..
    "#,
    );
}

#[test]
fn jadeite_is_printed_with_only_the_needed_parentheses() {
    check_reprint(
        Halite,
        Jadeite,
        r#"
        (* (+ a b) (div c d))               ~> (a + b) * (c / d)
        (+ (- (+ a b) c) (* d e))           ~> a + b - c + d * e
        (and (and a b) c)                   ~> (a && b) && c
        (= (= a b) (< c d))                 ~> (a == b) == c < d
        (=> (=> a b) (=> c d))              ~> (a => b) => c => d
        (and (valid? a) (not (valid? b)))   ~> (valid? a) && !valid? b
        (count (map [x v] (inc x)))         ~> map(x in v) { x.inc() }.count()
        (map [x v] (+ (if a 1 2) 3))        ~> map(x in v) { if (a) { 1 } else { 2 } + 3 }
        (every? [x v] (any? [y x] y))       ~> every?(x in v) any?(y in x) y
        (get valid 0)                       ~> 'valid'[0]
        (valid -1)                          ~> valid (-1)
        (not= a-b else $no-value)           ~> notEqualTo('a-b', 'else', '$no-value')
        (let [] (get-in v []))              ~> [].let(v.'get-in'([]))
        (+ (str) (and a) (+))               ~> str() + a.and() + '+'()
        {:x 1 :$type :a/B?}                 ~> {$type: 'a/B?', x: 1}
        #{#d "-0.05" "\u001b\"\ud83d\ude00"} ~> #{#d "-0.05", "\u001b\"😀"}
    "#,
    );
}

#[test]
fn malformed_jadeite_is_refused_with_its_place() {
    check_reprint(
        Jadeite,
        Halite,
        r#"
        a == b == c             ~> h-err/syntax-error at [==]: `==` and `!=` do not chain..
        1 +                     ~> h-err/syntax-error at []: expected an expression, but the text ends here
        [1 2]                   ~> h-err/syntax-error at [2]: expected `,` or `]`, found `2`
        a = 1                   ~> h-err/syntax-error at [=]..
        {x = 1;}                ~> h-err/syntax-error at [}]: expected the value of the block, found `}`
        if(a) 1                 ~> h-err/syntax-error at []: expected `else`..
        x > 1.50                ~> h-err/syntax-error at [1.50]: `1.50` is not a 64-bit integer (a decimal is written `#d "1.50"`)
        9223372036854775808     ~> h-err/syntax-error at [9223372036854775808]..
        #d "01.5"               ~> h-err/syntax-error at [#d "01.5"]: a decimal has no leading zero
        #d "-0.0"               ~> h-err/syntax-error at [#d "-0.0"]: a decimal zero has no sign
        #d "92233720368547758.08" ~> h-err/syntax-error at [#d "92233720368547758.08"]: the digits..
        "a\qb"                  ~> h-err/syntax-error at [\q]: unknown escape..
        "\ud83d!"               ~> h-err/syntax-error at [\ud83d]: `\ud83d` is a lone surrogate..
        "\u+123"                ~> h-err/syntax-error at [\u]..
        "abc                    ~> h-err/syntax-error at ["abc]: this string has no closing quote
        {$type: a/B, x: 1, x: 2} ~> h-err/syntax-error at [x]: repeated key `x`
        {x: 1}                  ~> h-err/missing-type-field at [{x: 1}]..
        {$type: B}              ~> h-err/invalid-type-value at [B]..
        '1a'                    ~> h-err/invalid-symbol-char at ['1a']..
        a.'é'                   ~> h-err/invalid-keyword-char at ['é']..
        {'a/b' = 1; 1}          ~> h-err/let-needs-bare-symbol at ['a/b']..
        {'$no-value' = 1; 1}    ~> h-err/cannot-bind-reserved-word..
        ifValue(a.b) 1 else 2   ~> h-err/if-value-must-be-bare-symbol at [a.b]..
        reduce(a = 0; a in v) a ~> h-err/element-accumulator-same-symbol..
        count(v)                ~> h-err/unknown-function-or-operator at [count]..
        maybe(1, 2)             ~> h-err/wrong-arg-count..
        a&.if(1, 2)             ~> h-err/syntax-error at [if]..
    "#,
    );
}

#[test]
fn malformed_halite_gets_the_ids_of_the_reference() {
    check_reprint(
        Halite,
        Halite,
        r#"
        '(+ +1, #_ 2 0x10 010) ; c ~> (+ 1 16 8)
        1 2                      ~> h-err/syntax-error at [2]..
        (+ 1                     ~> h-err/syntax-error at [(]: the text ends before this `(` is complete
        (+ 1]                    ~> h-err/syntax-error at []]: expected `)` for `(`, found `]`
        [nil]                    ~> h-err/syntax-error at [nil]..
        :k                       ~> h-err/syntax-error at [:k]: a keyword is not an expression
        (1 2)                    ~> h-err/unknown-function-or-operator..
        (/ 1 2)                  ~> h-err/unknown-function-or-operator at [/]: unknown operator `/` (its name here is `div`)
        {:$type 1}               ~> h-err/invalid-type-value at [1]..
        (let [x] 1)              ~> h-err/let-bindings-odd-count..
        (let [:x 1] 1)           ~> h-err/let-needs-bare-symbol..
        (if a b)                 ~> h-err/wrong-arg-count at [(if a b)]: `if` takes 3 operands, and has 2
        (cond a b)               ~> h-err/wrong-arg-count-odd..
        (cond a)                 ~> h-err/wrong-arg-count-min..
        (or-else a)              ~> h-err/wrong-arg-count-min..
        (map [x] 1)              ~> h-err/comprehend-binding-wrong-count..
        (map [1 v] 1)            ~> h-err/binding-target-must-be-bare-symbol..
        (reduce [1 0] [x v] 1)   ~> h-err/accumulator-target-must-be-bare-symbol..
        (reduce [a 0] [1 v] 1)   ~> h-err/element-binding-target-must-be-bare-symbol..
        (get-in v 0)             ~> h-err/get-in-path-must-be-vector-literal..
        (refine-to x :bare)      ~> h-err/arg-type-mismatch at [:bare]..
        a/b/c                    ~> h-err/invalid-symbol-char..
    "#,
    );
}

#[test]
fn a_name_has_at_most_256_characters() {
    let id = |text: String| reprint(&text, Halite, Halite).err().map(|error| error.id.as_str());
    assert_eq!(id("a".repeat(256)), None);
    assert_eq!(id("a".repeat(257)), Some("h-err/invalid-symbol-length"));
    assert_eq!(id(format!("(get x :{})", "a".repeat(257))), Some("h-err/invalid-keyword-length"));
}

#[test]
fn a_span_covers_the_parentheses_of_its_operands() {
    let (arena, text) = (Bump::new(), " ((a + b) * c / (d)) ");
    let expr =
        Parser::new(&arena, ParseLimits::default()).expression(SOURCE, text, Jadeite).unwrap();
    let ExprKind::Chain { first, links } = expr.kind else { panic!("not a chain") };
    let spans = [expr.span, first.span, links[0].span, links[1].function.span];
    assert_eq!(
        spans.map(|span| &text[span.range()]),
        ["(a + b) * c / (d)", "a + b", "(a + b) * c", "/"]
    );
}

#[test]
fn conversion_refuses_what_halite_cannot_hold() {
    let to_halite = |text: &str| {
        convert_expression(SOURCE, text, Jadeite, Halite, ParseLimits::default())
            .unwrap_or_else(|error| describe(text, &error))
    };
    check("
        a.nil + 1        ~> (+ (get a :nil) 1)
        1 + nil          ~> h-err/syntax-error at [nil]: Halite would not read `nil` as a name (rename it)
        {'-1' = 2; 3}    ~> h-err/syntax-error at ['-1']..
    ", to_halite);
    assert!(
        to_halite(&format!("0{}", " + 1 - 1".repeat(5000))).starts_with("h-err/limit-exceeded")
    );
}
