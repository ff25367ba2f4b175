(** Every equilibrium of the market [sqrt17], at any prices, has an irrational share.
    Result.v is the export of claims/sqrt17-share.json. *)
Require Import Result.
Import Claims Claim.

(** By descent: with (a, b), also (17 b - 4 a, a - 4 b) would be a solution. *)
Lemma no_square_is_17_squares b : (0 <= b -> forall a, 0 <= a -> a * a = 17 * (b * b) -> b = 0)%Z.
Proof.
  revert b. apply (Wf_Z.Zlt_0_ind (fun b => forall a, 0 <= a -> a * a = 17 * (b * b) -> b = 0))%Z.
  intros b Smaller ? a ? Square. destruct (Z.eq_dec b 0); [easy|].
  assert (4 * b < a /\ 4 * a < 17 * b)%Z by nia.
  specialize (Smaller (a - 4 * b) ltac:(lia) (17 * b - 4 * a) ltac:(lia) ltac:(nia))%Z. lia.
Qed.

Theorem share_is_irrational p s :
  equilibrium (market_of the_market) p s -> forall q : Q, s 0%nat 1%nat <> Q2R q.
Proof.
  intros Equilibrium [a b] Rational.
  assert (Root : 4 * s 0%nat 1%nat ^ 2 + s 0%nat 1%nat = 1) by exact (certified p s Equilibrium I).
  assert (Below : 0 < IZR (Zpos b)) by now apply IZR_lt.
  assert (Square : ((8 * a + Zpos b) * (8 * a + Zpos b) = 17 * (Zpos b * Zpos b))%Z).
  { apply eq_IZR. rewrite !mult_IZR, !plus_IZR, mult_IZR.
    replace (IZR a) with (s 0%nat 1%nat * IZR (Zpos b)); [nra|].
    rewrite Rational. unfold Q2R. simpl. field. lra. }
  rewrite <- Z.abs_square in Square. apply no_square_is_17_squares in Square; lia.
Qed.
