# The tools of scripts/bench. They share no code with the server that they measure.
executable('bench-bare', 'bare.c', 'tool.c')
executable('bench-crowd', 'crowd/answers.c', 'crowd/calls.c', 'crowd/main.c', 'crowd/orders.c',
  'crowd/requests.c', 'crowd/sip.c', 'crowd/teams.c', 'crowd/users.c', 'tool.c')
