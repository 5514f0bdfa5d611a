test('floor/vectors',
  executable('test_vectors', 'test_vectors.c', 'expected.c', dependencies: [wire, cmocka]),
  args: files('../../data/floor-vectors.tsv'))
test('floor/codec', executable('test_codec', 'test_codec.c', dependencies: [wire, cmocka]))

floor_call = static_library('floor_call', 'call.c', 'sent.c', dependencies: [floor, cmocka])
foreach name : ['general', 'participant', 'queue', 'messages', 'urgency', 'moderation', 'dual',
                'multi_talker', 'variants', 'temporary', 'constituent', 'non_controlling', 'merge']
  test('floor/' + name,
    executable('test_' + name, 'test_' + name + '.c', link_with: floor_call,
      dependencies: [floor, cmocka]))
endforeach

test('floor/random',
  executable('test_random', 'test_random.c', 'referee.c', 'sent.c', dependencies: [floor, cmocka]),
  timeout: 120)
test('floor/regroup_random',
  executable('test_regroup_random', 'test_regroup_random.c', 'sent.c',
    dependencies: [floor, cmocka]),
  timeout: 120)

foreach name : ['client', 'off_network']
  test('floor/' + name,
    executable('test_' + name, 'test_' + name + '.c', 'script.c', 'expected.c',
      include_directories: '../../../src/floor', dependencies: [floor, cmocka]))
endforeach
test('floor/client_random',
  executable('test_client_random', 'test_client_random.c', 'crowd.c',
    dependencies: [floor, cmocka]),
  timeout: 120)
test('floor/resume',
  executable('test_resume', 'test_resume.c', link_with: floor_call, dependencies: [floor, cmocka]))
