(** Forcing prices are strongest if some feasible allocation gives each agent a bundle in the
    relative interior of her offer. All strongest ones leave the same bundles on offer. *)
From ExactMarket Require Export Claims Duality Payments.

Section Interior.
  Variables (M : market) (L : limits) (Y : pricing).

  (** Each bound that [x] reaches, all bundles on offer reach. *)
  Definition interior i (x : nat -> R) :=
    forall y, on_offer M L Y i y ->
      (forall j, item M j -> (x j = 0 -> y j = 0) /\ (once L j = true -> x j = 1 -> y j = 1)) /\
      (forall k, (k < own_limits L)%nat -> binds (own L k) i = true -> forall price,
         justified (own L k) (units M (own L k) x) price ->
           justified (own L k) (units M (own L k) y) price).

  (** So the dual that shows [x] to be cheapest shows the same of all those bundles. *)
  Lemma interior_least i c x y :
    interior i x -> least_costly M (allowed M L i) c x -> on_offer M L Y i y ->
    least_costly M (allowed M L i) c y.
  Proof.
    intros Interior (level & multiplier & [Items Limits])%least_has_dual Hy.
    destruct (Interior y Hy) as [Shares Units].
    apply dual_proves with level multiplier; [apply Hy|]. split; [|auto].
    intros j Hj Available Unbarred. specialize (Items j Hj Available Unbarred).
    specialize (Shares j Hj). unfold settled in *. tauto.
  Qed.

  Variable x : nat -> nat -> R.
  Hypotheses (Counts : well_formed M) (Kept : keeps_limits M L x) (Clears : limits_clear M L Y x).
  Hypothesis Inside : forall i, agent M i -> on_offer M L Y i (x i) /\ interior i (x i).

  Theorem interior_is_strongest : is_forcing M L Y /\ strongest M L Y.
  Proof.
    split; [exists x; split; [|split]; auto; apply Inside|].
    intros Y' (s & _ & Cleared & Offered) i y Hi.
    apply interior_least with (x i); [now apply Inside|].
    now apply feasible_is_on_offer with s.
  Qed.
End Interior.

Theorem strongest_offers_agree M L Y Y' i y :
  is_forcing M L Y /\ strongest M L Y -> is_forcing M L Y' /\ strongest M L Y' -> agent M i ->
  on_offer M L Y i y <-> on_offer M L Y' i y.
Proof. intros [? Strong] [? Strong'] Hi. split; [now apply Strong|now apply Strong']. Qed.
