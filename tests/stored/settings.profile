# Written by `descent profile`, for `descent generate --profile`.
descent_profile = 1

# How often each function was called, and each row taken.
[counts]
"/file" = 1
"/setting" = 2
"/value" = 0
"/array" = 1
"/key" = 2
"/number" = 1
"/text" = 2
"/skip" = 0
"/report_failure" = 0

# How many runs each loop had, in groups of lengths that start at [0, 1, 2, 4, 16, 32] bytes.
[runs]
"/skip hash" = [0, 0, 0, 1, 0, 0]
"/skip" = [0, 8, 0, 0, 0, 0]
"/text not_dquote" = [0, 2, 0, 0, 0, 0]
"/number digit" = [0, 0, 1, 0, 0, 0]
"/key label_cont" = [0, 0, 1, 1, 0, 0]
