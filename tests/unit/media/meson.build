foreach name : []
  test('media/' + name, executable('test_' + name, 'test_' + name + '.c', dependencies: [media, cmocka]))
endforeach
