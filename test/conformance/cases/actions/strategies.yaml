# One rule base and one event, on which each strategy gives an order that no other gives.
First takes the rules as they are written:
  rules: |
    fact a(n)
    fact b(n)
    fact c(n)
    fact d(n)
    ruleset only strategy first
    rule ba: if b() and a() then emit fired()
    rule ad: if a() and d() then emit fired()
    rule c: if c() then emit fired()
    rule abc: if a() and b() and c() then emit fired()
  steps:
    - assert: a(1) and b(1) and c(1) and d(1)
      fires: [ba, ad, c, abc]

Last takes them from the end:
  rules: |
    fact a(n)
    fact b(n)
    fact c(n)
    fact d(n)
    ruleset only strategy last
    rule ba: if b() and a() then emit fired()
    rule ad: if a() and d() then emit fired()
    rule c: if c() then emit fired()
    rule abc: if a() and b() and c() then emit fired()
  steps:
    - assert: a(1) and b(1) and c(1) and d(1)
      fires: [abc, c, ad, ba]

Longest takes the most conditions, then the newest facts:
  rules: |
    fact a(n)
    fact b(n)
    fact c(n)
    fact d(n)
    ruleset only strategy longest
    rule ba: if b() and a() then emit fired()
    rule ad: if a() and d() then emit fired()
    rule c: if c() then emit fired()
    rule abc: if a() and b() and c() then emit fired()
  steps:
    - assert: a(1) and b(1) and c(1) and d(1)
      fires: [abc, ad, ba, c]

Shortest takes the fewest conditions, then the newest facts:
  rules: |
    fact a(n)
    fact b(n)
    fact c(n)
    fact d(n)
    ruleset only strategy shortest
    rule ba: if b() and a() then emit fired()
    rule ad: if a() and d() then emit fired()
    rule c: if c() then emit fired()
    rule abc: if a() and b() and c() then emit fired()
  steps:
    - assert: a(1) and b(1) and c(1) and d(1)
      fires: [c, ad, ba, abc]

Lex takes the newest fact, then the next, then the longer list:
  rules: |
    fact a(n)
    fact b(n)
    fact c(n)
    fact d(n)
    ruleset only strategy lex
    rule ba: if b() and a() then emit fired()
    rule ad: if a() and d() then emit fired()
    rule c: if c() then emit fired()
    rule abc: if a() and b() and c() then emit fired()
  steps:
    - assert: a(1) and b(1) and c(1) and d(1)
      fires: [ad, abc, c, ba]

Mea takes the newest fact of the first pattern, then goes as lex does:
  rules: |
    fact a(n)
    fact b(n)
    fact c(n)
    fact d(n)
    ruleset only strategy mea
    rule ba: if b() and a() then emit fired()
    rule ad: if a() and d() then emit fired()
    rule c: if c() then emit fired()
    rule abc: if a() and b() and c() then emit fired()
  steps:
    - assert: a(1) and b(1) and c(1) and d(1)
      fires: [c, ba, ad, abc]

Random takes an order of its own, the same on every run:
  rules: |
    fact a(n)
    fact b(n)
    fact c(n)
    fact d(n)
    ruleset only strategy random
    rule ba: if b() and a() then emit fired()
    rule ad: if a() and d() then emit fired()
    rule c: if c() then emit fired()
    rule abc: if a() and b() and c() then emit fired()
  steps:
    - assert: a(1) and b(1) and c(1) and d(1)
      fires: [ad, c, abc, ba]
