//! The stable name and the severity of every diagnostic. `docs/diagnostics.md` explains each.

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Error,
    Warning,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
        }
    }
}

#[derive(PartialEq)]
enum Group {
    Error,
    /// What has a meaning, but seldom the one that its author has in mind.
    Slip,
    Warning,
}

macro_rules! catalog {
    ($($group:ident { $($code:ident = $name:literal,)* })*) => {
        /// A kind of diagnostic.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Code { $($($code,)*)* }

        impl Code {
            pub const ALL: &[Code] = &[$($(Code::$code,)*)*];

            pub fn name(self) -> &'static str {
                match self { $($(Code::$code => $name,)*)* }
            }

            fn group(self) -> Group {
                match self { $($(Code::$code => Group::$group,)*)* }
            }
        }
    };
}

impl Code {
    pub fn severity(self) -> Severity {
        if self.group() == Group::Warning { Severity::Warning } else { Severity::Error }
    }

    /// A slip is an error that an `allow` comment can take away.
    pub fn is_slip(self) -> bool {
        self.group() == Group::Slip
    }

    pub fn can_be_allowed(self) -> bool {
        self.group() != Group::Error
    }
}

catalog! {
    Error {
        Encoding = "encoding",
        Limit = "limit",
        Syntax = "syntax",
        Misplaced = "misplaced",
        ActionAfterTransition = "action-after-transition",
        MissingDeclaration = "missing-declaration",
        MissingInclude = "missing-include",
        Cycle = "cycle",
        Undefined = "undefined",
        Duplicate = "duplicate",
        BadName = "bad-name",
        BadClass = "bad-class",
        BadValue = "bad-value",
        ArgumentCount = "argument-count",
        ArgumentKind = "argument-kind",
        TypeKind = "type-kind",
        NoValue = "no-value",
        EmptyState = "empty-state",
        StuckRow = "stuck-row",
        LeftRecursion = "left-recursion",
    }
    Slip {
        LiteralPayload = "literal-payload",
        StringAsClass = "string-as-class",
        LiteralClass = "literal-class",
        EofBeforeGuard = "eof-before-guard",
        IndentedRow = "indented-row",
        PartialAdvance = "partial-advance",
        HiddenAlternative = "hidden-alternative",
        SkippedToken = "skipped-token",
    }
    Warning {
        NoProgress = "no-progress",
        UnreachableFunction = "unreachable-function",
        UnreachableState = "unreachable-state",
        UnreachableRow = "unreachable-row",
        OverlappingClass = "overlapping-class",
        UnhandledBytes = "unhandled-bytes",
        NoExit = "no-exit",
        UnmarkedCapture = "unmarked-capture",
        UnusedContent = "unused-content",
        UnbalancedBracket = "unbalanced-bracket",
        UnusedType = "unused-type",
        UnusedParameter = "unused-parameter",
        EmptyLoop = "empty-loop",
        SlowBacktracking = "slow-backtracking",
        IdleRecovery = "idle-recovery",
        UnknownWarning = "unknown-warning",
    }
}
