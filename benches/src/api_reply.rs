//! A made-up reply of a web API: posts with their authors, in ASCII keys, numbers, links and some Japanese text.

/// The same numbers on every machine.
struct Dice(u64);

impl Dice {
    fn below(&mut self, limit: u64) -> u64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) % limit
    }

    fn letters(&mut self, first: char, kinds: u64, least: u64, most: u64) -> String {
        let length = least + self.below(most - least + 1);
        (0..length).filter_map(|_| char::from_u32(u32::from(first) + self.below(kinds) as u32)).collect()
    }

    fn word(&mut self) -> String {
        self.letters('a', 26, 4, 14)
    }

    fn link(&mut self) -> String {
        format!("https://{}.example.org/{}/{}.png", self.word(), self.below(1 << 30), self.word())
    }

    fn japanese(&mut self, most_parts: u64) -> String {
        let parts = 1 + self.below(most_parts);
        let part = |_| match self.below(16) {
            0 => format!(" @{} ", self.word()),
            1 => "\\n".to_owned(),
            2 => self.letters('😀', 60, 1, 2),
            3..8 => self.letters('一', 5000, 1, 4),
            _ => self.letters('ぁ', 80, 2, 8),
        };
        (0..parts).map(part).collect()
    }

    fn flag(&mut self) -> String {
        ["false", "false", "true", "null"][self.below(4) as usize].to_owned()
    }
}

fn quoted(text: &str) -> String {
    format!("\"{text}\"")
}

fn nested(brackets: [char; 2], items: &[String]) -> String {
    let [open, close] = brackets;
    match items {
        [] => format!("{open}{close}"),
        _ => format!("{open}\n  {}\n{close}", items.join(",\n").replace('\n', "\n  ")),
    }
}

fn object(members: &[(&str, String)]) -> String {
    nested(['{', '}'], &Vec::from_iter(members.iter().map(|(key, value)| format!("\"{key}\": {value}"))))
}

fn author(dice: &mut Dice) -> String {
    object(&[
        ("id", dice.below(1 << 31).to_string()),
        ("name", quoted(&dice.japanese(2))),
        ("handle", quoted(&dice.word())),
        ("description", quoted(&dice.japanese(16))),
        ("followers_count", dice.below(5000).to_string()),
        ("posts_count", dice.below(90_000).to_string()),
        ("joined_at", quoted(&format!("2019-03-{}T08:{}:00+09:00", 10 + dice.below(19), 10 + dice.below(50)))),
        ("time_zone", "null".to_owned()),
        ("verified", dice.flag()),
        ("profile_background_colour", quoted(&format!("{:06X}", dice.below(1 << 24)))),
        ("profile_background_image_url", quoted(&dice.link())),
        ("profile_image_url", quoted(&dice.link())),
        ("accepts_direct_messages", dice.flag()),
        ("following", dice.flag()),
    ])
}

fn post(dice: &mut Dice) -> String {
    let id = dice.below(1 << 30) << 29;
    let mention = |dice: &mut Dice| {
        let indices = [dice.below(20), 20 + dice.below(100)].map(|index| index.to_string());
        object(&[("handle", quoted(&dice.word())), ("indices", nested(['[', ']'], &indices))])
    };
    let mentions: Vec<_> = (0..dice.below(3)).map(|_| mention(dice)).collect();
    object(&[
        ("id", id.to_string()),
        ("id_text", quoted(&id.to_string())),
        ("text", quoted(&dice.japanese(28))),
        ("source", quoted(&format!("<a href=\\\"{}\\\" rel=\\\"nofollow\\\">{}</a>", dice.link(), dice.word()))),
        ("in_reply_to_post_id", "null".to_owned()),
        ("author", author(dice)),
        ("shares", dice.below(300).to_string()),
        ("entities", object(&[("tags", "[]".to_owned()), ("mentions", nested(['[', ']'], &mentions))])),
        ("is_sensitive", dice.flag()),
        ("language", quoted("ja")),
    ])
}

pub fn indented() -> String {
    let mut dice = Dice(1);
    let posts: Vec<_> = (0..400).map(|_| post(&mut dice)).collect();
    object(&[("posts", nested(['[', ']'], &posts))])
}
