use invcomp::{IndexSets, binomial, fitting_shapes};
use testkit::subsets;

#[test]
fn sets_are_numbered_in_lexicographic_order() {
    for (n, k) in (0..9).flat_map(|n| (0..=n + 1).map(move |k| (n, k))) {
        let (sets, expected) = (IndexSets::new(n, k).unwrap(), subsets(n, k));
        assert_eq!(sets.iter().collect::<Vec<_>>(), expected);
        assert_eq!((sets.len(), sets.unrank(expected.len())), (expected.len(), None));
        for (rank, set) in expected.iter().enumerate() {
            assert_eq!((sets.rank(set), sets.unrank(rank).as_ref()), (Some(rank), Some(set)));
        }
        let mut by_bits: Vec<usize> = (0..expected.len()).collect();
        by_bits.sort_by_key(|&rank| expected[rank].iter().map(|i| 1 << i).sum::<u32>());
        assert_eq!(sets.colex_permutation().unwrap(), by_bits);
    }
    let sets = IndexSets::new(5, 2).unwrap();
    assert!([&[1, 1][..], &[2, 1], &[0, 5], &[0]].iter().all(|set| sets.rank(set).is_none()));
}

#[test]
fn binomials_are_exact_until_they_overflow() {
    let mut row = vec![1u128];
    for n in 1..=120 {
        row = (0..=n)
            .map(|k| row.get(k).unwrap_or(&0) + if k > 0 { row[k - 1] } else { 0 })
            .collect();
        (0..=n).for_each(|k| assert_eq!(binomial(n, k), row[k].try_into().ok(), "C({n}, {k})"));
    }
    assert_eq!(
        (binomial(usize::MAX, usize::MAX - 1), binomial(usize::MAX, usize::MAX / 2)),
        (Some(usize::MAX), None)
    );
    assert!(IndexSets::new(200, 100).is_err());
    let sets = IndexSets::new(60, 30).unwrap();
    assert_eq!(sets.unrank(sets.len() - 1), Some((30..60).collect()));
}

#[test]
fn every_fitting_shape_is_listed() {
    assert_eq!(fitting_shapes(6, 6), [(4, 4, 2), (6, 6, 5)]);
    assert_eq!(fitting_shapes(10, 1), [(5, 2, 2), (5, 3, 3), (10, 9, 9)]);
    assert_eq!(
        fitting_shapes(120, 120),
        [(16, 16, 2), (10, 10, 3), (10, 10, 7), (16, 16, 14), (120, 120, 119)]
    );
    assert_eq!(
        (fitting_shapes(1, 1), fitting_shapes(7, 6), fitting_shapes(0, 3)),
        (vec![(2, 2, 2)], vec![], vec![])
    );
}
