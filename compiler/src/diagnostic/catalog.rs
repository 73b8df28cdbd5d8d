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

macro_rules! catalog {
    ($($severity:ident { $($code:ident = $name:literal,)* })*) => {
        /// A kind of diagnostic.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Code { $($($code,)*)* }

        impl Code {
            pub const ALL: &[Code] = &[$($(Code::$code,)*)*];

            pub fn name(self) -> &'static str {
                match self { $($(Code::$code => $name,)*)* }
            }

            pub fn severity(self) -> Severity {
                match self { $($(Code::$code => Severity::$severity,)*)* }
            }
        }
    };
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
        LiteralPayload = "literal-payload",
        StringAsClass = "string-as-class",
        LiteralClass = "literal-class",
        EofBeforeGuard = "eof-before-guard",
        IndentedRow = "indented-row",
        PartialAdvance = "partial-advance",
        EmptyLoop = "empty-loop",
        HiddenAlternative = "hidden-alternative",
        SlowBacktracking = "slow-backtracking",
        SkippedToken = "skipped-token",
        IdleRecovery = "idle-recovery",
        UnknownWarning = "unknown-warning",
    }
}
