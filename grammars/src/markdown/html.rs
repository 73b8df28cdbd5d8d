//! Writes resolved events as HTML, in the form of the specification's examples.

use super::escape::{push_text, push_url};
use super::{Event, Tag, TagEnd, Target};

/// Renders Markdown from anyone: raw HTML is shown as text, and URLs that can run scripts are left empty.
pub fn to_html(markdown: &str) -> String {
    render(markdown, true)
}

/// Renders Markdown as the specification says. Raw HTML and every URL pass through, so the text must be trusted.
pub fn to_trusted_html(markdown: &str) -> String {
    render(markdown, false)
}

fn render(markdown: &str, is_safe: bool) -> String {
    let html = String::with_capacity(markdown.len() + markdown.len() / 4);
    let mut writer = Writer { html, is_safe, image_depth: 0, image_title: String::new() };
    super::parse(
        markdown,
        #[inline(always)]
        |event, _| if writer.image_depth > 0 { writer.alternative_text(event) } else { writer.event(event) },
    );
    writer.html
}

struct Writer {
    html: String,
    is_safe: bool,
    /// Inside an image everything is plain text.
    image_depth: usize,
    image_title: String,
}

fn can_run_scripts(url: &str) -> bool {
    // Browsers ignore white space and control characters in a scheme.
    let starts_with = |start: &str| {
        let mut seen = url.bytes().filter(|&byte| byte > b' ');
        start.bytes().all(|wanted| seen.next().is_some_and(|byte| byte.to_ascii_lowercase() == wanted))
    };
    ["javascript:", "vbscript:", "file:", "data:"].into_iter().any(starts_with)
        && !["data:image/png", "data:image/gif", "data:image/jpeg", "data:image/webp"].into_iter().any(starts_with)
}

impl Writer {
    /// Where it is inlined, the kind of event is mostly known.
    #[inline(always)]
    fn event(&mut self, event: Event) {
        match event {
            Event::Start(tag) => self.start(tag),
            Event::End(tag) => self.end(tag),
            Event::Html(html) if !self.is_safe => self.html += &html,
            Event::Text(text) | Event::Html(text) => self.text(&text),
            Event::Code(code) => {
                self.html += "<code>";
                self.text(&code);
                self.html += "</code>";
            }
            Event::SoftBreak => self.html += "\n",
            Event::HardBreak => self.html += "<br />\n",
            Event::Rule => self.on_new_line("<hr />\n"),
        }
    }

    /// Inlined, its copy has a known length and needs no call.
    #[inline(always)]
    fn on_new_line(&mut self, html: &str) {
        if !self.html.is_empty() && !self.html.ends_with('\n') {
            self.html.push('\n');
        }
        self.html += html;
    }

    #[inline(never)]
    fn start(&mut self, tag: Tag) {
        match tag {
            Tag::Paragraph => self.on_new_line("<p>"),
            Tag::Heading(level) => {
                self.on_new_line(["<h1>", "<h2>", "<h3>", "<h4>", "<h5>", "<h6>"][usize::from(level) - 1])
            }
            Tag::Quote => self.on_new_line("<blockquote>\n"),
            Tag::HtmlBlock => self.on_new_line(if self.is_safe { "<pre>" } else { "" }),
            Tag::List(None) => self.on_new_line("<ul>\n"),
            Tag::List(Some(1)) => self.on_new_line("<ol>\n"),
            Tag::List(Some(first)) => self.on_new_line(&format!("<ol start=\"{first}\">\n")),
            Tag::Item => self.on_new_line("<li>"),
            Tag::Emphasis => self.html += "<em>",
            Tag::Strong => self.html += "<strong>",
            Tag::CodeBlock(info) => {
                self.on_new_line("<pre><code");
                self.attribute(
                    " class=\"language-",
                    info.as_deref().and_then(|info| info.split_ascii_whitespace().next()).unwrap_or_default(),
                );
                self.html += ">";
            }
            Tag::Link(target) => {
                self.url("<a href=\"", &target);
                self.attribute(" title=\"", &target.title);
                self.html += ">";
            }
            Tag::Image(target) => {
                self.url("<img src=\"", &target);
                self.html += " alt=\"";
                (self.image_depth, self.image_title) = (1, target.title.into_owned());
            }
        }
    }

    fn end(&mut self, tag: TagEnd) {
        match tag {
            TagEnd::Paragraph => self.html += "</p>\n",
            TagEnd::Heading(level) => {
                self.html += ["</h1>\n", "</h2>\n", "</h3>\n", "</h4>\n", "</h5>\n", "</h6>\n"][usize::from(level) - 1]
            }
            TagEnd::Quote => self.on_new_line("</blockquote>\n"),
            TagEnd::CodeBlock => self.html += "</code></pre>\n",
            TagEnd::HtmlBlock => self.html += if self.is_safe { "</pre>\n" } else { "" },
            TagEnd::List { ordered } => self.html += if ordered { "</ol>\n" } else { "</ul>\n" },
            TagEnd::Item => self.html += "</li>\n",
            TagEnd::Emphasis => self.html += "</em>",
            TagEnd::Strong => self.html += "</strong>",
            TagEnd::Link => self.html += "</a>",
            TagEnd::Image => {
                self.html += "\"";
                let title = std::mem::take(&mut self.image_title);
                self.attribute(" title=\"", &title);
                self.html += " />";
            }
        }
    }

    #[cold]
    fn alternative_text(&mut self, event: Event) {
        match event {
            Event::Text(text) | Event::Code(text) | Event::Html(text) => self.text(&text),
            Event::SoftBreak | Event::HardBreak => self.html += " ",
            Event::Start(Tag::Image(_)) => self.image_depth += 1,
            Event::End(TagEnd::Image) => {
                self.image_depth -= 1;
                if self.image_depth == 0 {
                    self.end(TagEnd::Image);
                }
            }
            _ => {}
        }
    }

    /// Writes nothing if the value is empty.
    #[inline(always)]
    fn attribute(&mut self, opening: &str, value: &str) {
        if !value.is_empty() {
            self.html += opening;
            self.text(value);
            self.html += "\"";
        }
    }

    fn text(&mut self, text: &str) {
        push_text(&mut self.html, text);
    }

    fn url(&mut self, opening: &str, target: &Target) {
        self.html += opening;
        if !(self.is_safe && can_run_scripts(&target.url)) {
            push_url(&mut self.html, &target.url);
        }
        self.html += "\"";
    }
}
