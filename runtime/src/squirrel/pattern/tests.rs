//! The engines, each alone and against the other.

use fastrand::Rng;
use quartet_regexp::{RegexpMode, Uses, difference, parse};

use super::backtracking::Pattern;
use super::one_way::Matcher;

fn found(pattern: &str, subject: &str) -> Option<String> {
    let groups = Pattern::compile(pattern.as_bytes()).unwrap().search(subject.as_bytes())?;
    Some(groups.into_iter().map(|group| format!("<{}>", &subject[group.unwrap_or_default()])).collect())
}

#[test]
fn repeats_are_greedy_and_give_back() {
    assert_eq!(found(r"(.+)\.(\w+)", "a.tar.gz").unwrap(), "<a.tar.gz><a.tar><gz>");
    assert_eq!(found("(ab){2,3}a", "xabababab").unwrap(), "<abababa><ab>");
    assert_eq!(found("(a)c|a(b)", "ab").unwrap(), "<ab><><b>");
    assert_eq!(found(r"\m()x", "((a)(b)x)x").unwrap(), "<((a)(b)x)x>");
}

#[test]
fn nested_repeats_end() {
    assert_eq!(found("(a*)*b", &"a".repeat(500)), None);
    assert_eq!(found("(?:a|a)+b", &"a".repeat(500)), None);
    assert_eq!(found("(?:a*)*b", "aab").unwrap(), "<aab>");
}

#[test]
fn absurd_patterns_are_refused() {
    assert!(Pattern::compile(b"((a{999}b){999}){999}").is_err());
    assert!(Pattern::compile("(".repeat(100_000).as_bytes()).is_err());
}

#[test]
fn the_one_way_engine_ends_where_the_reference_takes_ages() {
    let search = |pattern: &str, subject: &str| {
        let tree = parse(pattern.as_bytes(), RegexpMode::Reference).unwrap();
        Matcher::new(&tree, subject.as_bytes()).search().unwrap()
    };
    assert_eq!(search("(?:(?:(?:a*)*)*)*", "b"), Some(0..0));
    assert_eq!(search(&["(a+".repeat(30), "b".into(), ")".repeat(30)].concat(), &"a".repeat(100)), None);
}

#[test]
fn remembering_changes_no_result() {
    let mut random = Rng::with_seed(1);
    for _ in 0..10_000 {
        let (pattern, subject) = (pattern(&mut random, 2), subject(&mut random));
        let tree = parse(pattern.as_bytes(), RegexpMode::Reference).unwrap();
        let [plain, remembering] = [Matcher::new(&tree, &subject), Matcher::new(&tree, &subject).remembering_at_once()]
            .map(|mut matcher| (matcher.search().unwrap(), matcher.groups));
        assert_eq!(plain, remembering, "{pattern} on {}", subject.escape_ascii());
    }
}

#[test]
fn the_engines_agree_where_the_compiler_says_so() {
    let (mut random, mut proved) = (Rng::with_seed(2), 0);
    for _ in 0..20_000 {
        let (text, uses) = (pattern(&mut random, 2), Uses { matches_whole: random.bool(), captures: random.bool() });
        if difference(text.as_bytes(), uses).is_some() {
            continue;
        }
        proved += 1;
        let manual = Pattern::compile(text.as_bytes()).unwrap();
        let tree = parse(text.as_bytes(), RegexpMode::Reference).unwrap();
        for subject in std::iter::repeat_with(|| subject(&mut random)).take(20) {
            let (mut reference, found) = (Matcher::new(&tree, &subject), manual.search(&subject));
            let trial = format!("{text} on {}", subject.escape_ascii());
            assert_eq!(reference.search().unwrap(), found.as_ref().and_then(|groups| groups[0].clone()), "{trial}");
            if let Some(groups) = found.filter(|_| uses.captures) {
                let recorded = reference.groups.iter().map(|group| group.clone().expect(&trial));
                assert!(recorded.map(|group| (!group.is_empty()).then_some(group)).eq(groups), "{trial}");
            }
            if uses.matches_whole {
                assert_eq!(reference.matches_whole().unwrap(), manual.matches_whole(&subject), "{trial}");
            }
        }
    }
    assert!(proved > 4000, "only {proved} patterns were proved");
}

fn pattern(random: &mut Rng, depth: usize) -> String {
    const ATOMS: [&str; 12] = ["a", "a", "b", "b", "c", "c", " ", "[ab]", "[^a]", ".", "$", r"\mab"];
    const REPEATS: [&str; 14] = ["", "", "", "", "", "", "", "*", "+", "+", "?", "{2}", "{1,2}", "{2,}"];
    let mut text = String::new();
    loop {
        text.extend((random.u8(..12) == 0).then_some('^'));
        for _ in 0..random.usize(1..=depth + 2) {
            if depth > 0 && random.u8(..3) == 0 {
                text += &[["(", "(", "(?:"][random.usize(..3)], &pattern(random, depth - 1), ")"].concat();
            } else {
                text += ATOMS[random.usize(..ATOMS.len())];
            }
            text += REPEATS[random.usize(..REPEATS.len())];
        }
        if random.u8(..5) > 0 {
            return text;
        }
        text.push('|');
    }
}

fn subject(random: &mut Rng) -> Vec<u8> {
    (0..random.usize(..10)).map(|_| b"aabbc "[random.usize(..6)]).collect()
}
