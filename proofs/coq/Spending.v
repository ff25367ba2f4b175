(** Who spends her budget: what holds of the paper's Lemmas 3.2 and 3.5, and what does not. *)
From ExactMarket Require Export Market.

Section Unsatiated.
  Variables (M : market) (p : nat -> R) (i : nat) (x : nat -> R).

  Lemma mix_bundle e y z : 0 <= e <= 1 -> bundle M i y -> bundle M i z -> bundle M i (mix e y z).
  Proof.
    intros He [Sy Ay Uy] [Sz Az Uz]. unfold mix. split.
    - intros j Hj. specialize (Sy j Hj). specialize (Sz j Hj). nra.
    - intros j Hj Held. destruct (Req_dec (y j) 0) as [None|]; auto.
      apply Az; auto. nra.
    - rewrite sum_linear, Uy, Uz. ring.
  Qed.

  Lemma small_step c d b : c < b -> exists e, 0 < e <= 1 /\ (1 - e) * c + e * d <= b.
  Proof.
    intros Less. destruct (Rle_dec d b); [exists 1; lra|].
    exists ((b - c) / (d - c)).
    assert ((b - c) / (d - c) * (d - c) = b - c) by (field; lra). repeat split; nra.
  Qed.

  (** If some bundle [z] is better than hers, all that is as good costs at least her budget.
      So she spends it all, and the cheapest-bundle rule asks nothing more of her. *)
  Theorem unsatiated_pays_in_full z y :
    best M p i x -> bundle M i z -> utility M i x < utility M i z ->
    bundle M i y -> utility M i x <= utility M i y -> budget M i <= cost M p y.
  Proof.
    intros [_ Best] Hz Better Hy Good. apply Rnot_lt_le. intros Cheap.
    destruct (small_step _ (cost M p z) _ Cheap) as (e & He & Afford).
    assert (Hmix : bundle M i (mix e y z)) by (apply mix_bundle; auto; lra).
    specialize (Best _ Hmix). unfold cost, utility in *. rewrite !dot_mix in Best.
    specialize (Best Afford). nra.
  Qed.
End Unsatiated.

(** Agent 0 values only item 0, of capacity 1/2. Agent 1 values only item 1, of capacity 3/2. *)
Definition scarce (income : R) : market := {|
  agents := 2; items := 2; value := only;
  capacity j := match j with O => 1/2 | _ => 3/2 end;
  count _ := 1; demand _ := 1; budget _ := income
|}.

Lemma takes_favourite income p i x :
  (i < 2)%nat -> best (scarce income) p i x -> p i <= income -> 1 <= x i.
Proof.
  intros Hi [_ Best] Afford.
  assert (Whole : bundle (scarce income) i (only i)).
  { destruct i as [|[|]]; [| |lia]; split; unfold available, only; simpl;
      try intros [|[|]]; simpl; intros; lra. }
  specialize (Best _ Whole). unfold cost, utility, dot, only in Best.
  destruct i as [|[|]]; [| |lia]; simpl in Best; unfold only in Best; simpl in Best; lra.
Qed.

(** At any common income, agent 1 has money left. So the goods are worth less than the incomes. *)
Theorem money_is_left income p s :
  weak_equilibrium (scarce income) p s ->
  cost (scarce income) p (s 1%nat) < income /\
  cost (scarce income) p (capacity (scarce income)) < 2 * income.
Proof.
  intros ([Share Demand Capacity] & _ & Best). unfold agent, item in *. simpl in *.
  assert (A : (0 < 2)%nat) by lia. assert (B : (1 < 2)%nat) by lia.
  pose proof (takes_favourite _ _ _ _ A (Best _ A)).
  pose proof (takes_favourite _ _ _ _ B (Best _ B)).
  destruct (Best _ A) as [Afford _].
  pose proof (Share _ _ B A). pose proof (Demand _ A). pose proof (Demand _ B).
  pose proof (Capacity _ A). pose proof (Capacity _ B).
  unfold cost, dot, sold in *. simpl in *.
  assert (Half : s 0%nat 0%nat + s 1%nat 0%nat = 1/2) by lra.
  assert (Dear : income < p 0%nat) by lra.
  assert (Cheap : p 1%nat < income).
  { destruct (Rle_dec 0 (s 0%nat 0%nat)); [|pose proof (Share _ _ A A); lra].
    assert (0 < s 0%nat 0%nat \/ s 1%nat 0%nat = 1/2) as [|] by lra; nra. }
  replace (s 1%nat 0%nat) with 0 by lra. replace (s 1%nat 1%nat) with 1 by lra.
  replace (s 0%nat 0%nat) with (1/2) in Afford by lra.
  replace (s 0%nat 1%nat) with (1/2) in Afford by lra. lra.
Qed.
