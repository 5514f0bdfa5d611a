test('floor/vectors',
  executable('test_vectors', 'test_vectors.c', 'expected.c', dependencies: [wire, cmocka]),
  args: files('../../data/floor-vectors.tsv'))
test('floor/codec', executable('test_codec', 'test_codec.c', dependencies: [wire, cmocka]))

foreach name : ['general', 'participant', 'queue', 'messages']
  test('floor/' + name,
    executable('test_' + name, 'test_' + name + '.c', 'call.c', dependencies: [floor, cmocka]))
endforeach
