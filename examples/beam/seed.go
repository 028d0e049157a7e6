package main

// componentSeed gives components unrelated random numbers, so that their intervals
// add in squares, and the same ones in whichever file they stand. It hashes with
// SplitMix64 (Steele, Lea and Flood, 2014), whose constants these are.
func componentSeed(seed uint64, fingerprint string) uint64 {
	const increment = 0x9e3779b97f4a7c15
	mix := func(z uint64) uint64 {
		z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
		z = (z ^ z>>27) * 0x94d049bb133111eb
		return z ^ z>>31
	}
	hash := mix(seed + increment)
	for _, b := range []byte(fingerprint) {
		hash = mix(hash + increment*(uint64(b)+1))
	}
	return mix(hash)
}
